//! The sumcheck of one layer: `sum_i eq(point, i) f(i)` with `f = p0 q1 + p1 q0 + mix q0 q1`.
//!
//! The table of `p1` is replaced by `t = p1 + mix q1`, which leaves two products: `f = p0 q1 + t q0`.
//! Of the three values that fix a round's polynomial, the claim gives one. In the first round the layer
//! before gives two.

use ark_ff::{AdditiveGroup, Field};
use panda_base::interrupt::checkpoint;
use panda_verifier::algebra::Scalar;
use panda_verifier::proof::sumcheck::Rounds;

use super::block::{Block, Spares};
use crate::eq;
use crate::lanes::{LANES, Lanes};
use crate::strip::{At, Pass, STRIP, Strip, sweep};

/// What a layer leaves for the next: its challenges and, once they are all there, its values.
#[derive(Default)]
pub(super) struct Trail {
    challenges: Vec<Scalar>,
    values: Option<[Scalar; 4]>,
}

pub(super) struct Layer<'a, L: Lanes> {
    blocks: Vec<Block<L>>,
    /// The coordinates of the variables that are not bound yet.
    point: Vec<Scalar>,
    mix: Mix<'a, L>,
    /// This round's coefficients, from the constant up.
    polynomial: [Scalar; 3],
    trail: &'a mut Trail,
}

impl<'a, L: Lanes> Layer<'a, L> {
    /// `fill` completes each block just before it is first read.
    pub(super) fn new(
        blocks: Vec<Block<L>>,
        fill: impl Fn(usize, &mut Block<L>) + Sync,
        point: &[Scalar],
        mix: Scalar,
        spares: &'a Spares<L>,
        trail: &'a mut Trail,
    ) -> Self {
        let before = std::mem::take(trail);
        let known = before.values.filter(|_| point.get(1..) == Some(&before.challenges));
        let polynomial = [Scalar::ZERO; 3];
        let mut layer = Self { blocks, point: point.to_vec(), mix: Mix::new(mix, spares), polynomial, trail };
        let prepare = |mix: &Mix<L>, index, block: &mut Block<L>, _| {
            fill(index, block);
            mix.mix_in(block);
        };
        let [zero, one, leading] = match known {
            // The first variable picks the left or the right child of the layer before.
            Some([p0, p1, q0, q1]) => {
                let [leading] = layer.evaluate([At::Infinity], Pass::Keep, prepare);
                [p0 + mix * q0, p1 + mix * q1, leading]
            }
            None => layer.evaluate([At::Zero, At::One, At::Infinity], Pass::Keep, prepare),
        };
        layer.begin_round([zero, one - zero - leading, leading]);
        layer
    }

    fn begin_round(&mut self, polynomial: [Scalar; 3]) {
        self.polynomial = polynomial;
        self.trail.values = self.point.is_empty().then(|| self.first_entries());
    }

    fn first_entries(&self) -> [Scalar; 4] {
        let block = &self.blocks[0];
        let [q0, q1] = block.denominators.each_ref().map(Strip::first_entry);
        let [p0, p1] = block
            .numerators
            .as_ref()
            .map_or([Scalar::ONE; 2], |[p0, t]| [p0.first_entry(), t.first_entry() - self.mix.scalar * q1]);
        [p0, p1, q0, q1]
    }

    /// Runs `prepare` over the blocks and evaluates the round's polynomial on what it leaves.
    fn evaluate<const N: usize>(
        &mut self,
        places: [At; N],
        pass: Pass,
        prepare: impl Fn(&Mix<L>, usize, &mut Block<L>, Option<Block<L>>) + Sync,
    ) -> [Scalar; N] {
        checkpoint();
        let later = eq::above(&self.point, 2);
        let outer = eq::above(later, STRIP / 2 * LANES);
        let inner = &later[..later.len() - outer.len()];
        let pair_weights: Vec<L> = eq::weight_lanes(inner, (1usize << inner.len()).div_ceil(LANES));
        let block_weights = eq::weights(outer, self.blocks.len().div_ceil(pass as usize));
        let mut sums = sweep(&mut self.blocks, pass, |index, block, next| {
            prepare(&self.mix, index, block, next);
            places.map(|at| self.mix.evaluate(block, at, &pair_weights) * L::splat(block_weights[index]))
        });
        // On padding, `f` is the constant `mix`.
        let pairs: usize = self.blocks.iter().map(|block| block.denominators[0].pairs()).sum();
        let padding = self.mix.scalar * eq::weight_from(later, pairs * LANES);
        for (sum, _) in sums.iter_mut().zip(places).filter(|(_, at)| !matches!(at, At::Infinity)) {
            *sum += padding;
        }
        sums
    }
}

impl<L: Lanes> Rounds for Layer<'_, L> {
    fn round(&mut self) -> Vec<Scalar> {
        self.polynomial[1..].to_vec()
    }

    fn bind(&mut self, challenge: Scalar) {
        let [constant, linear, leading] = self.polynomial;
        let claim = constant + challenge * (linear + challenge * leading);
        self.point.remove(0);
        self.trail.challenges.push(challenge);
        let challenge = L::factor(challenge);
        let fold = |mix: &Mix<L>, _, block: &mut Block<L>, next| mix.fold(block, next, &challenge);
        // The claim is `(1 - tau) q(0) + tau q(1)`.
        let [zero, one, leading] = match self.point.first().and_then(Field::inverse) {
            Some(inverse) => {
                let [zero, leading] = self.evaluate([At::Zero, At::Infinity], Pass::Merge, fold);
                [zero, zero + (claim - zero) * inverse, leading]
            }
            None => {
                let [one, leading] = self.evaluate([At::One, At::Infinity], Pass::Merge, fold);
                [claim, one, leading]
            }
        };
        self.begin_round([zero, one - zero - leading, leading]);
    }

    fn values(&self) -> Vec<Scalar> {
        self.first_entries().to_vec()
    }
}

/// The steps on one block, and the constants they need.
struct Mix<'a, L: Lanes> {
    scalar: Scalar,
    factor: L::Factor,
    /// The padding of `p0`, `t`, `q0` and `q1`.
    padding: [L; 4],
    spares: &'a Spares<L>,
}

impl<'a, L: Lanes> Mix<'a, L> {
    fn new(mix: Scalar, spares: &'a Spares<L>) -> Self {
        let padding = [Scalar::ZERO, mix, Scalar::ONE, Scalar::ONE].map(L::splat);
        Self { scalar: mix, factor: L::factor(mix), padding, spares }
    }

    /// Turns `p1` into `t`.
    fn mix_in(&self, block: &mut Block<L>) {
        let Some([_, p1]) = &mut block.numerators else { return };
        L::enter(
            #[inline(always)]
            || {
                let q1 = &block.denominators[1];
                for index in 0..q1.len() {
                    p1.prefetch(index);
                    q1.prefetch(index);
                    p1[index] = q1[index].mul_add(&self.factor, p1[index]);
                }
            },
        );
    }

    /// Gives a block whose numerators are all 1 its tables of `p0` and `t`.
    fn spell_out(&self, block: &mut Block<L>) {
        if block.numerators.is_none() {
            let (one, mut ones) = (L::splat(Scalar::ONE), self.spares.take());
            for strip in &mut ones {
                block.denominators[0].iter().for_each(|_| strip.push(one));
            }
            block.numerators = Some(ones);
            self.mix_in(block);
        }
    }

    fn fold(&self, block: &mut Block<L>, mut next: Option<Block<L>>, challenge: &L::Factor) {
        if let Some(next) =
            next.as_mut().filter(|next| next.numerators.is_some() || block.numerators.is_some())
        {
            self.spell_out(block);
            self.spell_out(next);
        }
        for side in 0..2 {
            if let Some(numerators) = &mut block.numerators {
                let next = next.as_ref().and_then(|next| Some(&next.numerators.as_ref()?[side]));
                numerators[side].fold(next, challenge, &self.padding[side]);
            }
            let next = next.as_ref().map(|next| &next.denominators[side]);
            block.denominators[side].fold(next, challenge, &self.padding[2 + side]);
        }
        if let Some(next) = next {
            self.spares.keep(next);
        }
        if block.denominators[0].len() % 2 == 1 {
            self.spell_out(block);
        }
    }

    /// The weighted sum of `f` over a block's pairs, at one place.
    fn evaluate(&self, block: &Block<L>, at: At, weights: &[L]) -> L {
        let [q0, q1] = &block.denominators;
        let (weights, padding) = (&weights[..q0.pairs()], &self.padding);
        L::enter(
            #[inline(always)]
            || {
                let mut sum = L::Sum::default();
                for (index, weight) in weights.iter().enumerate() {
                    let q0 = at.line(q0.pair(index, &padding[2]));
                    let q1 = at.line(q1.pair(index, &padding[3]));
                    let f = match (&block.numerators, at) {
                        (Some([p0, t]), _) => {
                            let p0 = at.line(p0.pair(index, &padding[0]));
                            L::dot([&p0, &at.line(t.pair(index, &padding[1]))], [&q1, &q0])
                        }
                        // The factor `mix` follows below.
                        (None, At::Infinity) => q0 * q1,
                        (None, _) => (q0 * q1).mul_add(&self.factor, q0 + q1),
                    };
                    L::add_product(&mut sum, *weight, f);
                }
                match (&block.numerators, at) {
                    (None, At::Infinity) => L::reduce(sum).mul_add(&self.factor, L::default()),
                    _ => L::reduce(sum),
                }
            },
        )
    }
}
