//! How far a claim may be split, and what becomes of it.

use std::{fmt, str::FromStr};

use panda_verifier::relations::MAX_BOXES;

/// Into how many hidden boxes each case is split.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Boxes {
    Exactly(usize),
    /// For each claim, the least power of two that is found to do.
    Auto,
}

impl Boxes {
    pub const ONE: Self = Self::Exactly(1);
}

impl FromStr for Boxes {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let count = text.parse().ok().filter(|count| (1..=MAX_BOXES).contains(count)).map(Self::Exactly);
        let boxes = count.or(text.eq_ignore_ascii_case("auto").then_some(Self::Auto));
        boxes.ok_or_else(|| format!("expected a number from 1 to {MAX_BOXES}, or `auto`"))
    }
}

impl fmt::Display for Boxes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Exactly(count) => count.fmt(f),
            Self::Auto => f.write_str("auto"),
        }
    }
}

/// What became of a claim. A margin is the least over the claim's cases; only the owner sees it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Outcome {
    Certified {
        margin: f64,
        boxes: usize,
    },
    /// The bounds do not rule out an unsafe output.
    Short {
        margin: f64,
    },
    /// The bounds grow beyond what a proof can hold.
    BoundsTooLarge,
    /// A sealed row's own value of a sensitive feature is none of the stated ones.
    LeftOut,
    /// Taken from an interrupted run, whose files hold no margins. It has no boxes unless it is certified.
    Resumed {
        boxes: usize,
    },
}

impl Outcome {
    pub fn certified(self) -> bool {
        self.boxes() > 0
    }

    /// For each case, or 0 if the claim is not certified.
    pub fn boxes(self) -> usize {
        if let Self::Certified { boxes, .. } | Self::Resumed { boxes } = self { boxes } else { 0 }
    }

    pub fn margin(self) -> Option<f64> {
        if let Self::Certified { margin, .. } | Self::Short { margin } = self { Some(margin) } else { None }
    }
}
