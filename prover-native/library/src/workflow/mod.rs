//! The owner's steps, from a model and claims to the files that are published.

mod assess;
mod bundle;
mod check;
mod commit;
mod forecast;
mod memory;
mod merge;
mod other_depths;
mod outcome;
mod progress;
mod prove;
mod saved_parts;
mod seal;
mod sealed_claims;
mod units;
mod workload;

pub use assess::Assessor;
pub use check::{Finding, check, max_radii};
pub use commit::{Loaded, Scaling, commit, load_committed_model, load_labelled_model, public_model};
pub use forecast::{Forecast, forecast_split};
pub use memory::{MemoryLimit, Size, commit_memory};
pub use merge::merge;
pub use other_depths::{OtherDepths, Trial, try_other_depths};
pub use outcome::{Boxes, Outcome};
pub use progress::Progress;
pub use prove::{Job, Proved, Prover};
pub use saved_parts::SavedParts;
pub use seal::{compare_with_seal, privacy_warnings, seal};
pub use sealed_claims::Revealed;
pub use units::{has_small_weights, rounding_matters, with_units};
pub use workload::{Demand, Work, Workload, depth_for};
