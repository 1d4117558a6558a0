//! The prover's side of a circuit's sumchecks, whose blocks lie end to end.
//!
//! Padding is never stored: a table holds only its real cells, and the last of an odd number pairs with zero.

mod multiples;
mod narrow;
mod squares;
mod table;
mod tables;

use ark_ff::{AdditiveGroup, MontFp};
use panda_verifier::algebra::Scalar;
use panda_verifier::circuit::{Block, Sum};
use panda_verifier::proof::sumcheck::Rounds;
use rayon::prelude::*;

pub use self::multiples::scalar;
use self::squares::Squares;
use self::tables::Tables;
use crate::Read;

const HALF: Scalar = MontFp!("10944121435919637611123202872628637544274182200208017171849102093287904247809");

/// A round's polynomial at 0, at 1, at infinity and, if it is cubic, at -1.
type Samples = [Scalar; 4];

/// One block's share of a sumcheck.
trait Part: Send + Sync {
    fn samples(&self) -> Samples;
    fn bind(&mut self, challenge: Scalar);
    /// Once the block has no variables left, the value of each table.
    fn values(&self) -> Option<Vec<Scalar>>;
}

/// The sum of the product of each block's tables. All blocks have two, or all have three.
pub fn product_sum(blocks: &[Block<'_>], read: Read<'_>) -> Sum<'static> {
    // One at a time, since reading may compute a large tensor again.
    let parts = blocks.iter().map(|block| Box::new(Tables::of_block(block, read)) as Box<dyn Part>);
    EndToEnd::start(parts.collect(), blocks[0].factors.len())
}

/// The sum of the square of each block's one table.
pub fn square_sum(blocks: &[Block<'_>], read: Read<'_>) -> Sum<'static> {
    let parts = blocks.par_iter().map(|block| Box::new(Squares::new(block, read)) as Box<dyn Part>);
    EndToEnd::start(parts.collect(), 1)
}

struct EndToEnd {
    /// The blocks that have variables of their own, with the largest first.
    parts: Vec<Box<dyn Part>>,
    /// The others have shrunk to single cells, which now pair with each other.
    tail: Tables,
    samples: Samples,
}

impl EndToEnd {
    fn start(parts: Vec<Box<dyn Part>>, tables: usize) -> Sum<'static> {
        let mut rounds = Self { parts, tail: Tables::empty(tables), samples: Samples::default() };
        rounds.sample();
        Sum { total: rounds.samples[0] + rounds.samples[1], rounds: Box::new(rounds) }
    }

    fn sample(&mut self) {
        let finished: Vec<Vec<Scalar>> = self.parts.iter().filter_map(|part| part.values()).collect();
        self.parts.truncate(self.parts.len() - finished.len());
        self.tail.put_in_front(finished);
        let shares = self.parts.par_iter().map(|part| part.samples());
        self.samples = add(shares.reduce(Samples::default, add), self.tail.samples());
    }
}

impl Rounds for EndToEnd {
    fn round(&mut self) -> Vec<Scalar> {
        coefficients(self.samples, self.tail.is_cubic())
    }

    fn bind(&mut self, challenge: Scalar) {
        self.parts.par_iter_mut().for_each(|part| part.bind(challenge));
        self.tail.bind(challenge);
        self.sample();
    }

    fn values(&self) -> Vec<Scalar> {
        self.tail.values().unwrap_or_default()
    }
}

/// Of `X`, `X^2` and, if the polynomial is cubic, `X^3`.
pub(crate) fn coefficients([zero, one, leading, minus_one]: Samples, is_cubic: bool) -> Vec<Scalar> {
    if !is_cubic {
        return vec![one - zero - leading, leading];
    }
    let odd_part = (one - minus_one) * HALF;
    vec![odd_part - leading, one - odd_part - zero, leading]
}

fn add(left: Samples, right: Samples) -> Samples {
    std::array::from_fn(|at| left[at] + right[at])
}

/// The line through `even` at 0 and `odd` at 1, where [`Samples`] are taken.
fn line(even: Scalar, odd: Scalar) -> Samples {
    [even, odd, odd - even, even.double() - odd]
}
