//! `panda demo`

use std::{
    ffi::OsString,
    path::{Path, PathBuf},
};

use clap::{Args, Parser};
use panda_base::error::{Error, Result};
use panda_files::Output;

use super::{Arguments, Status, console::Console};

const EXAMPLE: [(&str, &[u8]); 2] = [
    ("digits.onnx", include_bytes!("../demo/digits.onnx")),
    ("digits.csv", include_bytes!("../demo/held-out.csv")),
];
const RESULTS: [&str; 3] = ["digits.secret", "digits.commitment", "digits.cert"];

/// Words that start with `digits` name files.
const STEPS: [(&str, &str); 3] = [
    ("The owner of a small digit classifier commits to it, once.", "commit digits.onnx -o digits"),
    (
        "The owner proves that slight changes to some images cannot change their class.",
        "prove digits.onnx --secret digits.secret --input digits.csv --eps 0.02 --clip 0,1 -o digits.cert",
    ),
    ("Anyone checks that, without the model.", "verify digits.cert --commitment digits.commitment"),
];

/// Commit, prove and verify a built-in example
#[derive(Args)]
#[command(after_help = "Examples:\n  panda demo\n  panda demo -o demo")]
pub struct Demo {
    /// Keep the model, the claims and the results in this folder
    #[arg(short, long, value_name = "DIR")]
    output: Option<PathBuf>,
}

impl Demo {
    pub(super) fn run(self, console: Console) -> Result<Status> {
        let (status, closing) = match &self.output {
            Some(folder) => (run_in(folder, console)?, format!("The files are in {}.", folder.display())),
            None => {
                let folder = tempfile::tempdir().map_err(|cause| {
                    Error::new(format!("no temporary folder can be made ({cause}); pass -o DIR"))
                })?;
                (run_in(folder.path(), console)?, "`panda demo -o DIR` keeps the files.".to_owned())
            }
        };
        console.say(&[closing])?;
        Ok(status)
    }
}

/// Runs the real commands, so that what is shown is what a user would type.
fn run_in(folder: &Path, console: Console) -> Result<Status> {
    panda_files::create_folder(folder)?;
    for name in RESULTS.into_iter().chain(EXAMPLE.map(|(name, _)| name)) {
        Output::new(&folder.join(name))?;
    }
    for (name, bytes) in EXAMPLE {
        Output::new(&folder.join(name))?.write(bytes)?;
    }
    // A folder named like an option must not be read as one.
    let folder =
        if folder.to_string_lossy().starts_with('-') { Path::new(".").join(folder) } else { folder.into() };
    let argument = |word: &str| -> OsString {
        if word.starts_with("digits") { folder.join(word).into() } else { word.into() }
    };
    for (index, (story, line)) in STEPS.into_iter().enumerate() {
        console.say(&[format!("{}. {story}", index + 1), format!("$ panda {line}")])?;
        let words = ["panda"].into_iter().chain(line.split(' ')).map(argument);
        let command =
            Arguments::try_parse_from(words).map_err(|cause| Error::new(cause.to_string()))?.command;
        let quiet = matches!(console, Console::Json) && index + 1 < STEPS.len();
        let status = command.run(if quiet { Console::Quiet } else { console })?;
        console.say(&[String::new()])?;
        if status != Status::Success {
            return Ok(status);
        }
    }
    Ok(Status::Success)
}
