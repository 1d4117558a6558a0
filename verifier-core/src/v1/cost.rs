//! How much work a case is, and how long its proof must be.

use super::curves::Curve;
use crate::algebra::MAX_ROW;
use crate::statement::{Case, Chain, Extent};
use crate::v1::relations::activations;

/// What each part of a case counts for.
struct Prices {
    input: u64,
    /// Of a rounded matrix.
    entry: u64,
    /// For a row of a backward pass: at the input, and at each level above it.
    row: [u64; 2],
    /// For each output of an affine layer.
    shifts: u64,
    /// With a kink, and with a curve. So are the lines.
    neuron: [u64; 2],
    /// Both of a neuron's, in one pass.
    lines: [u64; 2],
}

/// It decides how cases are grouped, so it is part of the format. A limb costs `LIMB_COST` where an entry
/// costs 1, since the verifier too works on each variable.
const COST: Prices =
    Prices { input: 4, entry: 1, row: [42, 42], shifts: 36, neuron: [0, 0], lines: [90, 90] };
const LIMB_COST: u64 = 3;
/// No more than the cells that a proof commits to.
const CELLS: Prices =
    Prices { input: 0, entry: 2, row: [15, 31], shifts: 13, neuron: [31, 83], lines: [31, 64] };

const POINT_BYTES: u64 = 64;
/// Every proof's lookup and opening take more.
const BYTES_BESIDE_ROWS: u64 = 1 << 14;

/// Roughly the number of witness entries that proving the case takes.
pub fn case_cost(chain: &Chain, case: &Case) -> u64 {
    COST.of(chain, case)
}

/// No proof of this many bytes covers cases that cost more.
pub(crate) fn most_cost(bytes: usize) -> u64 {
    (bytes as u64 / POINT_BYTES) * MAX_ROW as u64 * LIMB_COST
}

/// No proof of these cases is shorter.
pub(super) fn least_bytes(chain: &Chain, cases: &[Case]) -> u64 {
    let cells: u64 = cases.iter().map(|case| CELLS.of(chain, case)).sum();
    BYTES_BESIDE_ROWS + cells / MAX_ROW as u64 * POINT_BYTES
}

impl Prices {
    fn of(&self, chain: &Chain, case: &Case) -> u64 {
        let inputs = chain.inputs as u64;
        let widths = chain.widths().into_iter().skip(1).map(|width| width as u64);
        let mut total = inputs * self.input + widths.clone().sum::<u64>() * self.shifts;
        // `row` is for taking one row from the latest layer's inputs down to the network's.
        let (mut row, mut pass) = (0, 0);
        let [at_input, above_input] = self.row;
        let mut next_level =
            at_input + if let Extent::Ball(_) = case.extent { 0 } else { inputs * self.entry };
        for (width, activation) in widths.zip(activations(chain, case)) {
            let pick = |[kink, curve]: [u64; 2]| if Curve::of(activation).is_some() { curve } else { kink };
            pass += width * pick(self.lines);
            total += width * pick(self.neuron) + 2 * width * row + pass;
            row += next_level;
            next_level = above_input + width * self.entry;
        }
        total + case.unsafe_regions.len() as u64 * (row + next_level)
    }
}

#[cfg(test)]
mod tests {
    use alloc::vec;

    use super::*;
    use crate::protocol::BATCH_COST;
    use crate::statement::{Activation, Halfspace, HiddenLayer, Tail};
    use crate::v1::circuit::Class;
    use crate::v1::relations::circuit;

    /// The verifier refuses a proof that is too short for either count, so neither may exceed what an honest
    /// proof commits to. They also limit its memory, so they must not fall far below.
    #[test]
    fn both_counts_follow_the_circuit_on_lopsided_shapes() {
        let shapes: [&[usize]; 7] =
            [&[2, 3000], &[3000, 2], &[1, 1], &[2, 300, 2], &[2, 2, 300], &[200, 200, 200, 200], &[3; 30]];
        for (widths, variant) in shapes.into_iter().flat_map(|widths| (0..16).map(move |bits| (widths, bits)))
        {
            let [curved, ball, through_sigmoid, many] = [1, 2, 4, 8].map(|bit| variant & bit != 0);
            let activation = if curved { Activation::Tanh } else { Activation::Relu };
            let (inputs, outputs) = (widths[0], widths[widths.len() - 1]);
            let hidden = widths[1..widths.len() - 1].iter().map(|&width| HiddenLayer { width, activation });
            let chain = Chain { inputs, hidden: hidden.collect(), outputs, tail: Tail::Sigmoid };
            let region = vec![Halfspace { terms: vec![(0, 1)], bound: 0, scale: 1.0 }];
            let extent = if ball { Extent::Ball(1) } else { Extent::Box(vec![1; inputs]) };
            let unsafe_regions = vec![region; if many { 100 } else { 1 }];
            let case = Case {
                centre: vec![0; inputs],
                extent,
                unsafe_regions,
                through_sigmoid,
                private: Default::default(),
            };

            let circuit = circuit(&chain, core::slice::from_ref(&case)).unwrap();
            let matrices = circuit.matrices[widths.len() - 1..].iter();
            let variables = circuit.classes.iter().map(|(class, members)| match class {
                Class::Limbs(limbs) => *limbs as usize * members.len(),
                _ => members.len(),
            });
            let cells =
                matrices.map(|shape| 2 * shape.height * shape.width).chain(variables).sum::<usize>() as u64;
            let cost = case_cost(&chain, &case) - inputs as u64 * COST.input;
            assert!(cost <= LIMB_COST * cells && cells <= 3 * cost, "{widths:?} {variant}: {cost}, {cells}");
            let row_bytes = cells.div_ceil(MAX_ROW as u64) * POINT_BYTES;
            assert!(cost <= most_cost(row_bytes as usize), "{widths:?} {variant}: {cost}, {row_bytes}");
            let least = CELLS.of(&chain, &case);
            assert!(least <= cells && cells <= 4 * least, "{widths:?} {variant}: {least}, {cells}");
            // Only a circuit of this size takes much memory.
            assert!(cells < 1 << 17 || 4 * cells <= 5 * least, "{widths:?} {variant}: {least}, {cells}");
        }
    }

    /// Stored certificates depend on it.
    #[test]
    fn the_cost_stays_as_it_is() {
        let hidden = [20, 30].map(|width| HiddenLayer { width, activation: Activation::Relu }).into();
        let chain = Chain { inputs: 700, hidden, outputs: 10, tail: Tail::Sigmoid };
        let costs =
            [(Extent::Box(vec![]), false), (Extent::Ball(1), true)].map(|(extent, through_sigmoid)| {
                let case = Case {
                    centre: vec![],
                    extent,
                    unsafe_regions: vec![vec![]; 9],
                    through_sigmoid,
                    private: Default::default(),
                };
                case_cost(&chain, &case)
            });
        assert_eq!((costs, BATCH_COST), ([63_664, 23_312], 4_194_304));
    }
}
