//! Cheats on what is not a single variable: matrices, padding, tables and the commitment.

use ark_ff::Field;
use panda_kernels::square_sum;
use panda_verifier::circuit::{Block, Factor, Relation, Strand, Sum, Tensor};
use panda_verifier::curves::Curve;
use panda_verifier::protocol::{commit, commitment_transcript};
use panda_verifier::relations::checks::{
    MID, MULTIPLIER, NORM, OFFSET, PIECE, ROUNDED, SHIFT, SLOPE, TANGENT,
};

use super::*;
use crate::testing::network_of;

#[test]
fn a_false_claim_is_rejected_whatever_the_prover_zeroes_or_negates() {
    let mut setting = Setting::with_every_relation();
    setting.case.unsafe_regions[0].iter_mut().for_each(|halfspace| halfspace.bound = units(500.0).into());
    assert!(setting.grid.prove_batch(&setting.opened, CONTEXT, &[(&setting.case, &setting.plan)]).is_err());
    let honest = setting.attempt(&[]);
    assert!(setting.rejects(&honest));
    for (check, factor) in [(MULTIPLIER, 0), (MULTIPLIER, -1), (NORM, -1)] {
        let mut lies = Vec::new();
        for tensor in named(&honest.circuit, check) {
            let cells = honest.values[tensor].all::<I256>();
            lies.extend(cells.iter().enumerate().map(|(cell, value)| Lie {
                tensor,
                cell,
                value: value * factor,
            }));
        }
        assert!(setting.rejects(&setting.attempt(&lies)));
    }
}

#[test]
fn limbs_that_spell_the_right_value_only_modulo_the_prime_are_rejected() {
    let setting = Setting::with_every_relation();
    let mut attempt = setting.attempt(&[]);
    let tensor = named(&attempt.circuit, MULTIPLIER)[0];
    assert_eq!(attempt.placement.of(tensor).unwrap().line_axes, 0, "each limb is one line");
    let fraction = Scalar::from(1 << attempt.circuit.limb_bits).inverse().unwrap();
    for (limb, change) in [(0, -Scalar::ONE), (1, fraction)] {
        let [row, cell] = attempt.locate(tensor, 0, [limb, 0]);
        let row = &mut attempt.rows[row - setting.given_rows.len()];
        let mut cells: Vec<Scalar> = match row {
            Row::Small(cells) => cells.iter().map(|&cell| cell.into()).collect(),
            Row::Wide(cells) => cells.clone(),
        };
        cells[cell] += change;
        *row = Row::Wide(cells);
    }
    // The counts stay those of the honest rows, since most limbs of a wide row are still looked up.
    assert!(setting.rejects(&attempt));
    assert!(setting.accepts_as_told(&attempt.without_lookup(tensor)));
}

#[test]
fn padding_has_no_effect_but_must_be_in_range() {
    let setting = Setting::with_every_relation();
    for (positive, negative, accepted) in
        [(5, 0, true), (0, 5, true), (5, 5, false), (-1, 0, false), (0, 1 << 13, false)]
    {
        let mut attempt = setting.attempt(&[]);
        let sheet_of =
            |tensor: usize| attempt.placement.own.sheets[attempt.placement.of(tensor).unwrap().sheet].1;
        let tensor =
            named(&attempt.circuit, ROUNDED).into_iter().find(|&each| sheet_of(each).width == 3).unwrap();
        assert!(sheet_of(tensor).tile_width > 3);
        *attempt.committed(attempt.locate(tensor, 0, [0, 3])) = positive;
        *attempt.committed(attempt.locate(tensor, 1, [0, 3])) = negative;
        let attempt = attempt.recounted();
        assert_eq!(setting.rejects(&attempt), !accepted);
        assert!(setting.accepts_as_told(&attempt.without_lookup(tensor)));
    }
}

#[test]
fn a_rounded_row_other_than_the_one_used_is_rejected() {
    let setting = Setting::with_every_relation();
    for tensor in named(&setting.circuit(), ROUNDED) {
        // Swapping the parts negates an entry.
        let mut attempt = setting.attempt(&[]);
        let places = [0, 1].map(|plane| attempt.locate(tensor, plane, [0, 0]));
        let parts = places.map(|place| *attempt.committed(place));
        let parts = if parts == [0, 0] { [0, 1] } else { parts };
        (0..2).for_each(|plane| *attempt.committed(places[plane]) = parts[1 - plane]);
        assert!(setting.rejects(&attempt.recounted()));
    }
}

/// The prover squares rows of four cells where the circuit has three, so the fourth lies in the sumcheck's padding.
#[test]
fn a_padded_column_cannot_enter_a_sum_of_squares() {
    struct Padded<'a>(Witness<'a>, usize, Values);

    impl panda_verifier::circuit::Witness for Padded<'_> {
        fn squares<'a>(&'a self, blocks: &[Block<'_>]) -> Sum<'a> {
            let mut wider = self.0.circuit.definitions[self.1].tensor.clone();
            wider.shape = [&wider.shape[..6], &[4]].concat().into();
            let copies = blocks.iter().map(|Block { scale, monomial, shared, factors }| {
                let strands = factors[0]
                    .strands
                    .iter()
                    .map(|strand| Strand { weights: strand.weights.clone(), ..Strand::default() });
                let tensor =
                    factors[0].tensor.map(|tensor| if tensor.number == self.1 { &wider } else { tensor });
                let factors = vec![Factor { tensor, strands: strands.collect() }];
                Block { scale: *scale, monomial, shared: shared.clone(), factors }
            });
            let read =
                |tensor: &Tensor| if tensor.number == self.1 { self.2.clone() } else { self.0.read(tensor) };
            square_sum(&copies.collect::<Vec<_>>(), &read)
        }

        fn products<'a>(&'a self, blocks: &[Block<'_>]) -> Sum<'a> {
            self.0.products(blocks)
        }
    }

    let setting = Setting::with_every_relation();
    let honest = setting.attempt(&[]);
    let has_three = |relation: &&Relation| {
        relation.squares.iter().any(|each| each.factors[0].tensor.shape[4..] == [1, 1, 3])
    };
    let relation = honest.circuit.relations.iter().find(has_three).unwrap();
    let (squared, slack) =
        (relation.squares.as_ref().unwrap().factors[0].tensor.number, relation.slack.number);
    for (extra, verdict) in [(0, Ok(())), (1, Err(Rejection::Invalid))] {
        let attempt =
            setting.attempt(&[Lie { tensor: slack, cell: 0, value: cell(&honest.values[slack], 0) - extra }]);
        let mut cells: Vec<i128> =
            attempt.values[squared].all().chunks(3).flat_map(|row| [row[0], row[1], row[2], 0]).collect();
        cells[3] = extra;
        let mut transcript = batch_transcript(CONTEXT, &[]);
        setting.prove_with(
            &mut transcript,
            &attempt,
            &Padded(attempt.witness(), squared, Values::new(cells)),
        );
        assert_eq!(setting.verify(&transcript.into_proof()), verdict);
    }
}

#[test]
fn an_entry_of_another_table_is_rejected_even_if_it_is_counted_there() {
    let setting = Setting::with_every_relation();
    // The first piece is of tanh, for the end that is defined just before it. Give it GELU's piece.
    let honest = setting.attempt(&[]);
    let piece = named(&honest.circuit, PIECE)[0];
    let end = cell(&honest.values[piece - 1], 0);
    let foreign = Curve::of(Gelu).unwrap().pieces();
    let place = foreign.iter().position(|&[_, to, ..]| end <= i128::from(to)).unwrap();
    let mut attempt = setting.attempt(&entry_lies(piece, 0, foreign[place]));
    let table = attempt.circuit.tables.iter().position(|table| *table == foreign).unwrap();
    let counts = attempt.placement.own.lookups[1 + table].counts;
    *attempt.committed([counts.first_row + place / counts.width, place % counts.width]) += 1;
    assert!(setting.rejects(&attempt));
    assert!(setting.accepts_as_told(&attempt.without_lookup(piece)));
}

#[test]
fn other_weights_than_the_committed_ones_are_rejected() {
    let setting = Setting::with_every_relation();
    for (layer, parameters) in setting.grid.network().parameters.iter().enumerate() {
        for kernel in 0..=parameters.kernels.len() {
            let mut network = setting.grid.network().clone();
            let changed = &mut network.parameters[layer];
            changed.kernels.get_mut(kernel).unwrap_or(&mut changed.bias)[1] += 0.5f64.powi(24);
            let other = GridNetwork::new(network).unwrap();
            assert_ne!(other.digest(&SEED), setting.grid.digest(&SEED));
            let proof = other
                .prove_batch(&only_model(&other, &SEED), CONTEXT, &[(&setting.case, &setting.plan)])
                .unwrap();
            assert_eq!(setting.verify(&proof), Err(Rejection::Invalid));
        }
    }
}

#[test]
fn a_commitment_to_a_weight_out_of_range_is_rejected() {
    let grid = Setting::with_every_relation().grid;
    let sheet = grid.layout.sheets[1].1;
    let cases = (0..sheet.planes).map(|plane| (plane, 1 << 12, true)).chain([(0, -1, true), (0, 0, false)]);
    for (plane, value, rejected) in cases {
        let mut rows = grid.lay_out();
        rows[sheet.plane(plane)] = Row::Small(vec![value]);
        let mut transcript = commitment_transcript(CONTEXT, &[]);
        prove_rows(&mut transcript, &SEED, rows, &grid.layout, |channel| commit(channel, &grid.layout))
            .unwrap();
        let mut checker = Checker::new(grid.architecture(), CONTEXT, &transcript.into_proof()).unwrap();
        assert_eq!(checker.settle().is_err(), rejected);
    }
}

/// The line is a tangent, lowered until it dips under the curve inside one piece of the table.
#[test]
fn a_line_that_crosses_the_curve_only_between_table_points_is_rejected() {
    const UNIT: f64 = (1u64 << 32) as f64;
    let pieces = Curve::of(Tanh).unwrap().pieces();
    let points: Vec<f64> = pieces.iter().map(|&[from, ..]| from as f64 / UNIT).collect();
    let after = points.partition_point(|&point| point < 1.0);
    let touch = (points[after - 1] + points[after]) / 2.0;

    let network = network_of(&[&[&[1.0, 0.0]], &[&[1.0, 0.0]]], Tanh, Tail::None);
    let region = vec![Halfspace { terms: vec![(0, -1)], bound: units(-5.0).into(), scale: 1.0 }];
    let (centre, extent) = (vec![units(1.0)], Extent::Box(vec![units(0.5)]));
    let mut setting = Setting::new(network, public_case(centre, extent, region));
    setting.plan.slopes = vec![Some(vec![vec![[touch.cosh().powi(-2), 0.0]]])];
    let honest = setting.attempt(&[]);
    assert!(!setting.rejects(&honest));

    let first = |check| named(&honest.circuit, check)[0];
    let [mid, shift, slope, offset] =
        [MID, SHIFT, SLOPE, OFFSET].map(|check| cell(&honest.values[first(check)], 0));
    let shift = shift.as_f64() / UNIT;
    let gap = |offset: I256, x: f64| {
        slope.as_f64() / f64::from(1 << 20) * (x - shift) + (offset + mid).as_f64() / UNIT - x.tanh()
    };
    let lowered = offset - I256::from(units(gap(offset, touch) + 1e-8));
    assert!(gap(lowered, touch) < 0.0);
    assert!(points.iter().filter(|x| (0.4..1.6).contains(*x)).all(|&x| gap(lowered, x) > 0.0));

    // Of each kind of entry, those nearest to the line's slope.
    let Source::Column { table, .. } = honest.circuit.definitions[first(TANGENT)].source else {
        panic!("no lookup")
    };
    let kinds = honest.circuit.tables[table].chunk_by(|first, second| first[4] == second[4]);
    let nearest = kinds.flat_map(|entries| {
        let place = entries.partition_point(|&[least, most, _, _, waiver]| {
            slope > i128::from(if waiver < 0 { least } else { most })
        });
        &entries[place - 1..=place + 1]
    });
    for entry in nearest {
        let mut lies = entry_lies(first(TANGENT), 0, *entry);
        lies.push(Lie { tensor: first(OFFSET), cell: 0, value: lowered });
        assert!(setting.rejects(&setting.attempt(&lies)));
    }
}
