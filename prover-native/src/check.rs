//! `panda check`

use std::path::{Path, PathBuf};

use clap::Args;
use panda_base::error::{Error, Result};
use panda_files::Output;
use panda_library::{
    plan::Method,
    workflow::{self, Progress, Work, Workload},
};
use panda_readers::claims::{ClaimOptions, Norm, read_centres, read_claims, with_categories};
use panda_verifier::{relations::Depth, statement::Number};
use serde::Serialize;

use super::{
    Status,
    console::Console,
    counterexamples,
    depth::{self, DepthReport},
    options::{Bounds, Memory, ModelOptions, Names, claim_files, note_reading, read_noting},
    plot::plot,
    preview::note_if_regressor,
    progress::with_progress,
    tally::{Cause, Entry, Exact, Tally},
};

const EXAMPLES: &str = "\
Examples:
  panda check model.onnx --vnnlib property.vnnlib
  panda check model.onnx --input test.csv --eps 2/255 --clip 0,1 --counterexamples broken.csv
  panda check model.onnx --input people.csv --eps age=1 --sensitive sex=0,1
  panda check cnn.onnx --input test.csv --eps 0.1 --depth 0
  panda check model.onnx --input test.csv --max-eps --plot accuracy.svg";

/// Show what would be certified, with margins; no cryptography
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Check {
    #[arg(value_name = "MODEL.onnx", help = "The network")]
    model: PathBuf,

    #[command(flatten)]
    bounds: Bounds,

    /// Exit with 0 if this many claims are certified
    #[arg(long, value_name = "N")]
    at_least: Option<usize>,

    /// Find the largest certified radius for each row; --eps is then optional
    #[arg(long, conflicts_with = "vnnlib")]
    max_eps: bool,

    /// Draw certified accuracy against radius; implies --max-eps
    #[arg(long, value_name = "FILE.svg", conflicts_with = "vnnlib")]
    plot: Option<PathBuf>,

    /// Save the inputs that break false claims
    #[arg(long, value_name = "FILE.csv")]
    counterexamples: Option<PathBuf>,

    #[command(flatten)]
    names: Names,

    #[command(flatten)]
    reading: ModelOptions,

    #[command(flatten)]
    memory: Memory,

    #[command(flatten)]
    claims: ClaimOptions,
}

#[derive(Serialize)]
struct Checked {
    #[serde(flatten)]
    tally: Tally,
    #[serde(flatten)]
    depth: DepthReport,
}

impl Check {
    pub(super) fn run(self, console: Console) -> Result<Status> {
        let checked = with_progress(console, |progress| self.examine(progress))?;
        console.show(&checked, || self.lines(&checked))?;
        let tally = checked.tally;
        Ok(if tally.certified >= self.at_least.unwrap_or(tally.total) {
            Status::Success
        } else {
            Status::Failure
        })
    }

    fn searches(&self) -> bool {
        self.max_eps || self.plot.is_some()
    }

    fn examine(&self, progress: &dyn Progress) -> Result<Checked> {
        let (plot_file, table_file) = self.outputs()?;
        let loaded = workflow::load_labelled_model(&self.model, self.reading.choices())?;
        note_reading(&self.model, &loaded, progress);
        let mut model = self.names.model(&self.model, &loaded, &self.claims.table)?;
        if model.features.is_some() {
            model = with_categories(&model, &self.claims.categories)?;
        }
        let grid = loaded.grid;
        let read = if self.searches() { read_centres } else { read_claims };
        let set = read_noting(progress, || read(&self.claims, &model, Some(grid.network())))?.set;
        note_if_regressor(&model, &self.claims, progress);
        let (strategy, workload) =
            (self.bounds.strategy(&model.architecture), Workload::new(&model.architecture, &set.claims)?);
        self.admit(&workload, strategy.depth, progress)?;
        let findings = workflow::check(&grid, &set.claims, strategy, progress)?;
        let others =
            workflow::try_other_depths(&grid, &workload, strategy.depth, &set.claims, &findings, progress)?;
        let (pairs, classes) = (set.claims.iter().zip(findings), model.classes.as_deref());
        let mut entries: Vec<_> =
            pairs.map(|(claim, found)| Entry::attacked(claim, classes, found)).collect();
        if let Some(file) = table_file {
            file.write(&counterexamples::table(&entries, &model, set.features.as_deref())?)?;
        }
        if self.searches() {
            let radii = workflow::max_radii(&grid, &set.claims, strategy, progress)?;
            entries
                .iter_mut()
                .zip(&radii)
                .for_each(|(entry, radius)| entry.max_eps = Some(radius.map(Exact)));
            if let Some(file) = plot_file {
                file.write(plot(&radii, self.claims.norm == Some(Norm::Two)).as_bytes())?;
            }
        }
        let depth = DepthReport::new(workload.demand(strategy.depth), others);
        Ok(Checked { tally: Tally::new(&model, &set, entries), depth })
    }

    /// Says what can and cannot be done before the long work starts.
    fn admit(&self, workload: &Workload, depth: Depth, progress: &dyn Progress) -> Result<()> {
        let memory = self.memory.limit();
        workload.admit(Work::Checking, depth, memory)?;
        if let Some(note) = depth::default_note(&self.bounds, depth) {
            progress.note(&format!("{note}; {}", workload.reach(memory)));
        }
        if let Err(cause) = workload.admit(Work::Proving, depth, memory) {
            progress.note(&cause.to_string());
        }
        Ok(())
    }

    /// The plot and the table. Both tell of the margins.
    fn outputs(&self) -> Result<(Option<Output>, Option<Output>)> {
        let given = [self.model.as_path()].into_iter().chain(self.names.features.as_deref());
        let inputs: Vec<&Path> = given.chain(claim_files(&self.claims)).collect();
        let output = |path: &PathBuf| Output::replacing(path, &inputs).map(Output::for_owner_only);
        let plot = self.plot.as_ref().map(output).transpose()?;
        match (plot, self.counterexamples.as_ref().map(output).transpose()?) {
            (Some(plot), Some(table)) if plot.is_same_file(&table) => {
                Err(Error::in_file(plot.path(), "cannot hold both the plot and the counterexamples"))
            }
            outputs => Ok(outputs),
        }
    }

    fn lines(&self, Checked { tally, depth }: &Checked) -> Vec<String> {
        let mut lines = tally.lines(self.at_least);
        if self.searches() {
            let radius = |entry: &Entry| entry.max_eps.flatten().map_or(Number::ZERO, |radius| radius.0);
            let mut radii: Vec<_> = tally.claims.iter().map(radius).collect();
            radii.sort_unstable();
            if radii.len() > 1 {
                lines.push(format!("The median largest radius is {}.", radii[(radii.len() - 1) / 2]));
            }
            if !self.claims.has_radius() {
                lines.push("Without --eps, the margins and the count are for radius 0.".to_owned());
            }
        }
        lines.extend(depth.lines.iter().cloned());
        if tally.has(Cause::TooWide) && self.bounds.method() == Method::Crown {
            lines.push("Without --method crown, more may be certified.".to_owned());
        } else if tally.has(Cause::TooWide) && !self.searches() && self.claims.vnnlib.is_empty() {
            lines.push("--max-eps finds the largest radius that is certified.".to_owned());
        }
        if tally.has(Cause::OnEdge) {
            lines.push("A tie is unsafe: no claim that covers an input on the edge is certified.".to_owned());
        }
        if tally.has(Cause::Violated) && self.counterexamples.is_none() {
            lines.push("--counterexamples FILE.csv saves the inputs that break the false claims.".to_owned());
        }
        lines.extend(
            self.counterexamples.iter().chain(&self.plot).map(|path| format!("Wrote {}.", path.display())),
        );
        lines
    }
}
