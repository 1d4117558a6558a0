//! Keeps the verifier's work in proportion to the files.
//!
//! A few bytes can declare a window of a million taps, or use one wide kernel a thousand times. Neither commits
//! to more rows. So the rows, which the files must hold, set what the verifier will spend.

use super::Placement;
use crate::proof::{Result, ensure};

/// What any circuit may take, and then what each committed cell adds. Stored certificates rely on these, so they may
/// only grow, and what a circuit is charged may only shrink.
const STEPS: [u64; 2] = [1 << 26, 16];
const SCALARS: [u64; 2] = [1 << 23, 2];

pub(super) struct Allowance {
    steps: u64,
    scalars: u64,
}

impl Allowance {
    pub fn new(Placement { given, own, .. }: &Placement) -> Self {
        let for_rows =
            |[base, each]: [u64; 2], rows: usize| base + each * rows as u64 * own.row_length as u64;
        // Time adds up over the proofs, so the rows that they all share buy none.
        Self { steps: for_rows(STEPS, own.rows - given.value_rows), scalars: for_rows(SCALARS, own.rows) }
    }

    /// Pays for a loop of a few multiplications a step.
    pub fn run(&mut self, steps: u64) -> Result<()> {
        spend(&mut self.steps, steps)
    }

    /// Pays for scalars that may stay in memory until the proof ends.
    pub fn keep(&mut self, scalars: usize) -> Result<()> {
        spend(&mut self.scalars, scalars as u64)
    }
}

fn spend(left: &mut u64, amount: u64) -> Result<()> {
    ensure(amount <= *left).map(|()| *left -= amount)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::circuit::Layout;

    /// Of three rows, after a thousand given ones.
    fn allowance() -> Allowance {
        let given = Layout { value_rows: 1000, ..Layout::default() };
        let own = Layout { rows: 1003, row_length: 256, ..Layout::default() };
        Allowance::new(&Placement { given, own, places: alloc::vec![] })
    }

    #[test]
    fn memory_runs_out_at_what_the_rows_pay_for() {
        let mut allowance = allowance();
        let paid = [1 << 23, 2 * 1003 * 256, 1].map(|scalars| allowance.keep(scalars).is_ok());
        assert_eq!(paid, [true, true, false]);
    }

    #[test]
    fn steps_run_out_at_what_the_proofs_own_rows_pay_for() {
        let mut allowance = allowance();
        let paid = [1 << 26, 16 * 3 * 256, 1].map(|steps| allowance.run(steps).is_ok());
        assert_eq!(paid, [true, true, false]);
    }
}
