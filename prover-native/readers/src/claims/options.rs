//! The command-line options that state claims.

use std::path::PathBuf;

use clap::{Args, ValueEnum};

use crate::samples::{ImageOptions, TableOptions};

const CLAIMS: &str = "Claims";

/// What is claimed: VNN-LIB properties, or a region around each row or image of a file.
#[derive(Args, Clone, Debug, Default, PartialEq)]
pub struct ClaimOptions {
    /// VNN-LIB 1.0 or 2.0 properties, one claim a file
    #[arg(long, value_name = "FILE", num_args = 1.., help_heading = CLAIMS)]
    pub vnnlib: Vec<PathBuf>,

    /// Tables (CSV, Parquet, xlsx, JSON), arrays (npy, npz, idx), images (PNG, JPEG), or a folder of
    /// images or of classes; one claim a row or image
    #[arg(long, value_name = "FILE", num_args = 1.., help_heading = CLAIMS)]
    pub input: Vec<PathBuf>,

    /// How far an input may move: one radius (0.01, 2/255), or one for each named column
    /// (age=1,hours_per_week=2) while the others stay fixed
    #[arg(long, value_name = "E", allow_negative_numbers = true, help_heading = CLAIMS)]
    pub eps: Option<String>,

    /// In place of --eps and --clip: a share of black to white (8/255), before any mean and
    /// deviation, within valid pixels
    #[arg(long, value_name = "E", allow_negative_numbers = true, help_heading = CLAIMS)]
    pub pixel_eps: Option<String>,

    /// The class, by number or name, or the value for --within [default: a `label` column, else the model's prediction]
    #[arg(long, value_name = "L", allow_negative_numbers = true, help_heading = CLAIMS)]
    pub label: Option<String>,

    /// A second file with a label for each row or image
    #[arg(long, value_name = "FILE", help_heading = CLAIMS)]
    pub labels: Option<PathBuf>,

    /// Claim the label against this class only [default: a `target` column, else all others]
    #[arg(long, value_name = "T", allow_negative_numbers = true, help_heading = CLAIMS)]
    pub target: Option<String>,

    /// The valid range of every input, such as 0,1 or -0.5,0.5
    #[arg(long, value_name = "LO,HI", allow_hyphen_values = true, help_heading = CLAIMS)]
    pub clip: Option<String>,

    /// How the radius is measured [default: inf]
    #[arg(long, value_enum, ignore_case = true, help_heading = CLAIMS)]
    pub norm: Option<Norm>,

    /// Fairness: the class is the same for each category (race), each listed value (sex=0,1), a whole range
    /// (age=18..70), or each member of a one-hot group (race_a+race_b+race_c); repeatable
    #[arg(long, value_name = "FEATURES", help_heading = CLAIMS)]
    pub sensitive: Vec<String>,

    /// A text column's values, in the order of their codes (sex=Female,Male); repeatable
    #[arg(long, value_name = "NAME=A,B,...", help_heading = CLAIMS)]
    pub categories: Vec<String>,

    /// A binary model decides class 1 where its last output is above this [default: 0.5 after a sigmoid, else 0]
    #[arg(long, value_name = "T", allow_hyphen_values = true, help_heading = CLAIMS)]
    pub threshold: Option<String>,

    /// For a regressor: each output stays within D of the label or, without labels, of one hidden value
    #[arg(long, value_name = "D", allow_negative_numbers = true, help_heading = CLAIMS)]
    pub within: Option<String>,

    /// State the model's own decision for each row, for rates by group. With a radius or --sensitive, groups get
    /// counts but no rates
    #[arg(long, help_heading = CLAIMS)]
    pub publish_decisions: bool,

    /// Count the claims for each value of this column. One that the model does not read becomes public
    #[arg(long, value_name = "COLUMN", help_heading = CLAIMS)]
    pub by: Option<String>,

    #[command(flatten)]
    pub table: TableOptions,

    #[command(flatten)]
    pub image: ImageOptions,
}

impl ClaimOptions {
    /// Whether they state no claim at all, as `verify` allows.
    pub fn is_empty(&self) -> bool {
        *self == Self { by: self.by.clone(), ..Self::default() }
    }

    /// Whether they say what is claimed of each row.
    pub fn has_aim(&self) -> bool {
        self.has_radius() || !self.sensitive.is_empty() || self.publish_decisions
    }

    pub fn has_radius(&self) -> bool {
        self.eps.is_some() || self.pixel_eps.is_some()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Norm {
    /// Each input moves by at most the radius
    #[value(alias = "linf")]
    Inf,
    /// The Euclidean distance is at most the radius
    #[value(name = "2", alias = "l2")]
    Two,
}
