//! Why a model or a claim cannot be stated.

use alloc::{format, string::String};
use core::fmt;

use super::quote;

/// The message names the claim, if it is about one, and the cause. Names in it are escaped.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct StatementError {
    place: Option<String>,
    cause: String,
    oversized_input: Option<usize>,
}

pub(super) type Result<T> = core::result::Result<T, StatementError>;

impl StatementError {
    pub(crate) fn new(cause: String) -> Self {
        Self { place: None, cause, oversized_input: None }
    }

    pub(super) fn about_size_of(self, input: usize) -> Self {
        Self { oversized_input: Some(input), ..self }
    }

    /// The input whose values are too large, if that is the cause.
    pub fn oversized_input(&self) -> Option<usize> {
        self.oversized_input
    }

    pub(super) fn in_claim(self, name: &str) -> Self {
        Self { place: Some(format!("claim {}", quote(name))), ..self }
    }

    pub(super) fn in_claim_at(self, index: usize, name: &str) -> Self {
        Self { place: Some(claim_at(index, name)), ..self }
    }
}

/// Claims count from 1, like rows.
pub(super) fn claim_at(index: usize, name: &str) -> String {
    format!("claim {} ({})", index + 1, quote(name))
}

impl fmt::Display for StatementError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.place {
            Some(place) => write!(f, "{place}: {}", self.cause),
            None => f.write_str(&self.cause),
        }
    }
}

impl core::error::Error for StatementError {}

/// An error with a formatted cause.
macro_rules! refusal {
    ($($cause:tt)+) => {
        $crate::statement::StatementError::new(alloc::format!($($cause)+))
    };
}

/// Returns an error unless the condition holds.
macro_rules! require {
    ($condition:expr, $($cause:tt)+) => {
        if !$condition {
            return Err($crate::statement::error::refusal!($($cause)+));
        }
    };
}

pub(super) use {refusal, require};
