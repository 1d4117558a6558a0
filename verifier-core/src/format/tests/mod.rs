mod architecture;
mod files;
mod schedule;
mod seals;

use super::Scheme;
use crate::relations::Depth;

const FULL: Scheme = Scheme::Version2 { depth: Depth::FULL };
