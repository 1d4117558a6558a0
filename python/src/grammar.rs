//! What each option of the command line takes, so that Python can spell a keyword's value for it.

use std::{any::TypeId, collections::HashMap, path::PathBuf};

use clap::{Arg, ArgAction, Command};
use pyo3::prelude::*;

type Kinds = HashMap<String, &'static str>;

#[pyfunction]
pub fn options() -> HashMap<String, Kinds> {
    let grammar = panda_prover::grammar();
    grammar.get_subcommands().map(|command| (command.get_name().to_owned(), kinds(command))).collect()
}

fn kinds(command: &Command) -> Kinds {
    command.get_arguments().filter_map(|option| Some((option.get_long()?.to_owned(), kind(option)))).collect()
}

fn kind(option: &Arg) -> &'static str {
    match option.get_action() {
        ArgAction::SetTrue => "switch",
        _ if option.get_value_parser().type_id() == TypeId::of::<PathBuf>() => "file",
        ArgAction::Append if option.get_value_delimiter().is_none() => "repeated",
        _ => "value",
    }
}
