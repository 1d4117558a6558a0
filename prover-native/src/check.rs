//! `panda check`

use std::path::{Path, PathBuf};

use clap::Args;
use panda_base::error::{Error, Result};
use panda_files::Output;
use panda_library::{
    engine::GridNetwork,
    plan::Method,
    records::Opening,
    workflow::{self, Assessor, Progress, Scaling, Work, Workload},
};
use panda_readers::claims::{Norm, sealed_column_order, with_categories};
use panda_verifier::{
    relations::Depth,
    statement::{Model, Number, Seal},
};
use serde::Serialize;

use super::{
    Status,
    breach::Exact,
    console::Console,
    counterexamples,
    depth::{self, DepthReport},
    options::{Bounds, Memory, ModelOptions, Names, note_reading},
    plot::plot,
    preview::note_if_regressor,
    progress::with_progress,
    split::SplitReport,
    stated::{OwnersClaims, Stated},
    tally::{Cause, Entry, Tally, admit_column},
};

const EXAMPLES: &str = "\
Examples:
  panda check model.onnx --vnnlib property.vnnlib
  panda check model.onnx --input test.csv --eps 2/255 --clip 0,1 --counterexamples broken.csv
  panda check model.onnx --input people.csv --eps age=1 --sensitive sex=0,1
  panda check prices.onnx --input houses.csv --eps area=5 --within 2000
  panda check cnn.onnx --input test.csv --eps 0.1 --depth 0
  panda check model.onnx --input test.csv --max-eps --plot accuracy.svg";

const NEEDS_UNITS: &str = "the proof's plain grid does not suit these magnitudes, so the results are those of a \
    commitment that is made with --publish-units, which tells how large each input's weights are; --no-units checks for one that was made without";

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

    /// Check for a commitment without units, even if the magnitudes call for them
    #[arg(long, conflicts_with = "publish_units")]
    no_units: bool,

    #[command(flatten)]
    memory: Memory,

    #[command(flatten)]
    claims: OwnersClaims,
}

#[derive(Serialize)]
struct Checked {
    #[serde(flatten)]
    tally: Tally,
    #[serde(flatten)]
    depth: DepthReport,
    /// Whether the results are those of a commitment with units.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    publish_units: bool,
    #[serde(flatten)]
    split: SplitReport,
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
        let (opening, options) = (self.claims.opening()?, &self.claims.options);
        let (grid, model, stated) = self.load(opening.as_ref(), progress)?;
        stated.notes.iter().for_each(|note| progress.note(note));
        note_if_regressor(&model, options, progress);
        admit_column(&model, &stated.set, options.by.as_deref())?;
        let (claims, strategy) = (stated.claims(), self.bounds.strategy(&model.architecture));
        let workload = Workload::new(&model.architecture, claims)?.split(self.bounds.split);
        self.admit(&workload, strategy.depth, progress)?;
        let assessor = Assessor::new(&grid, strategy).with(self.bounds.split, stated.revealed.as_ref());
        let findings = workflow::check(&assessor, claims, progress)?;
        let others =
            workflow::try_other_depths(&grid, &workload, strategy.depth, claims, &findings, progress)?;
        let mut forecast = workflow::forecast_split(&assessor, claims, &findings)?;
        // It takes the first rows of the seal's secret order, so their names would give their places away.
        for (name, _) in forecast.outlooks.iter_mut().filter(|_| stated.revealed.is_some()) {
            *name = "a sealed row".into();
        }
        let pairs = claims.iter().zip(findings);
        let mut entries: Vec<_> = pairs.map(|(claim, found)| Entry::attacked(claim, &model, found)).collect();
        if self.searches() {
            let radii = workflow::max_radii(&assessor, claims, progress)?;
            entries
                .iter_mut()
                .zip(&radii)
                .for_each(|(entry, radius)| entry.max_eps = Some(radius.map(Exact)));
            if let Some(file) = plot_file {
                file.write(plot(&radii, options.norm == Some(Norm::Two)).as_bytes())?;
            }
        }
        let depth = DepthReport::new(workload.demand(strategy.depth), others);
        let tally = Tally::new(&model, &stated.set, entries, options.by.as_deref())?;
        if let Some(file) = table_file {
            file.write(&counterexamples::table(&tally.claims, &model, stated.set.features.as_deref())?)?;
        }
        let split = SplitReport::new(self.bounds.split, &tally, &forecast);
        Ok(Checked { tally, depth, publish_units: model.architecture.units.is_some(), split })
    }

    /// The network gets units if the claims cannot be stated without them, or lose margin.
    fn load<'a>(
        &self,
        opening: Option<&'a Opening>,
        progress: &dyn Progress,
    ) -> Result<(GridNetwork, Model, Stated<'a>)> {
        let scaling = self.reading.scaling(if self.no_units { Scaling::Never } else { Scaling::IfNeeded });
        let loaded = workflow::load_labelled_model(&self.model, self.reading.choices(), scaling)?;
        note_reading(&self.model, &loaded, progress);
        let mut model = self.names.model(&self.model, &loaded, &self.claims.options.table)?;
        if model.features.is_some() {
            model = with_categories(&model, &self.claims.options.categories)?;
        }
        // A seal stands in for the names that a commitment would bind.
        if let Some(seal @ Seal { table, .. }) = opening.map(|opening| &opening.seal) {
            sealed_column_order(&model, seal).iter().for_each(|note| progress.note(note));
            model.classes = model.classes.or_else(|| table.classes.clone());
            if model.features.is_none() && table.inputs == model.architecture.inputs() {
                (model.features, model.columns) = (table.features.clone(), table.columns.clone());
            }
        }
        let read = |grid: GridNetwork| {
            let model = Model { architecture: grid.architecture().clone(), ..model.clone() };
            let stated = self.claims.read(opening, &model, grid.network(), self.searches());
            (grid, model, stated)
        };
        let (mut grid, mut model, mut stated) = read(loaded.grid);
        if scaling == Scaling::IfNeeded && model.architecture.units.is_none() {
            let flags = loaded.header.as_ref().map(|header| header.flags()).unwrap_or_default();
            let scaled = match &stated {
                Ok(stated) => workflow::rounding_matters(
                    &grid,
                    &flags,
                    stated.claims(),
                    self.bounds.strategy(&model.architecture),
                ),
                Err(_) => GridNetwork::new(workflow::with_units(grid.network().clone(), &flags)).ok(),
            };
            if let Some(scaled) = scaled.map(read).filter(|(.., scaled)| scaled.is_ok() || stated.is_err()) {
                (grid, model, stated) = scaled;
            }
        }
        let stated = stated?;
        if scaling == Scaling::IfNeeded && model.architecture.units.is_some() {
            progress.note(NEEDS_UNITS);
        }
        Ok((grid, model, stated))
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
        let inputs: Vec<&Path> = given.chain(self.claims.files()).collect();
        let output = |path: &PathBuf| Output::replacing(path, &inputs).map(Output::for_owner_only);
        let plot = self.plot.as_ref().map(output).transpose()?;
        match (plot, self.counterexamples.as_ref().map(output).transpose()?) {
            (Some(plot), Some(table)) if plot.is_same_file(&table) => {
                Err(Error::in_file(plot.path(), "cannot hold both the plot and the counterexamples"))
            }
            outputs => Ok(outputs),
        }
    }

    fn lines(&self, Checked { tally, depth, split, .. }: &Checked) -> Vec<String> {
        let mut lines = tally.lines(self.at_least);
        if self.searches() {
            let radius = |entry: &Entry| entry.max_eps.flatten().map_or(Number::ZERO, |radius| radius.0);
            let mut radii: Vec<_> = tally.claims.iter().map(radius).collect();
            radii.sort_unstable();
            if radii.len() > 1 {
                lines.push(format!("The median largest radius is {}.", radii[(radii.len() - 1) / 2]));
            }
            if !self.claims.options.has_radius() {
                lines.push("Without --eps, the margins and the count are for radius 0.".to_owned());
            }
        }
        lines.extend(depth.lines.iter().cloned());
        lines.extend(split.lines.iter().cloned());
        if tally.has(Cause::TooWide) && self.bounds.method() == Method::Crown {
            lines.push("Without --method crown, more may be certified.".to_owned());
        } else if tally.has(Cause::TooWide) && !self.searches() && self.claims.options.vnnlib.is_empty() {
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
