//! Rates of decisions, as ranges that hold whatever the rows that are not certified get.

use alloc::vec::Vec;
use core::fmt;

use serde::Serialize;

/// A share from 0 to 1 that is known to lie in a range. Its ends are equal if all rows are certified.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Rate {
    /// The least that it can be.
    pub low: f64,
    /// The most that it can be.
    pub high: f64,
}

/// The greatest differences between two groups.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Gaps {
    /// In the selection rate.
    pub demographic_parity: Rate,
    /// In the true or the false positive rate, among the groups that have it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub equalised_odds: Option<Rate>,
}

/// `12.5%`, or `10.0% to 12.6%` with each end rounded outward.
impl fmt::Display for Rate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // A share that is merely near none or all must not read as that.
        let is_near_an_end = self.low > 0.0 && self.low < 0.001 || self.low > 0.999 && self.low < 1.0;
        if self.low == self.high && !is_near_an_end {
            return write!(f, "{:.1}%", 100.0 * self.low);
        }
        // The allowance keeps a float's own error from moving an end that is a whole tenth.
        let [low, high] = [libm::floor(1000.0 * self.low + 1e-9), libm::ceil(1000.0 * self.high - 1e-9)];
        write!(f, "{:.1}% to {:.1}%", low / 10.0, high / 10.0)
    }
}

impl Rate {
    /// The share of class 1 among decisions, of which `None` is unknown. There is none without decisions.
    pub(super) fn of(decisions: impl Iterator<Item = Option<bool>>) -> Option<Self> {
        let (mut surely, mut perhaps, mut total) = (0u32, 0u32, 0u32);
        for decision in decisions {
            surely += u32::from(decision == Some(true));
            perhaps += u32::from(decision != Some(false));
            total += 1;
        }
        let share = |count| f64::from(count) / f64::from(total);
        (total > 0).then(|| Self { low: share(surely), high: share(perhaps) })
    }

    /// The greatest less the least of two or more rates.
    pub(super) fn gap(rates: impl Iterator<Item = Self>) -> Option<Self> {
        let rates: Vec<Self> = rates.collect();
        let mut gap = Self { low: 0.0, high: 0.0 };
        for (place, one) in rates.iter().enumerate() {
            for (_, other) in rates.iter().enumerate().filter(|&(other, _)| other != place) {
                gap = gap.greater(Self { low: one.low - other.high, high: one.high - other.low });
            }
        }
        (rates.len() > 1).then_some(gap)
    }

    pub(super) fn greater(self, other: Self) -> Self {
        Self { low: self.low.max(other.low), high: self.high.max(other.high) }
    }
}

#[test]
fn only_none_and_all_are_printed_as_such() {
    let words =
        [0.0, 0.0004, 0.125, 0.9996, 1.0].map(|share| alloc::format!("{}", Rate { low: share, high: share }));
    assert_eq!(words, ["0.0%", "0.0% to 0.1%", "12.5%", "99.9% to 100.0%", "100.0%"]);
}
