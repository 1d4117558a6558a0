//! For each check that the relations declare, a witness that breaks it alone is rejected, and is accepted
//! once that check alone is taken out of the circuit.

use std::collections::BTreeMap;

use panda_verifier::circuit::Hint;
use panda_verifier::relations::checks::{
    MID, MULTIPLIER, OF_NETWORKS, OFFSET, RADIUS, REACH, ROUNDED, SHIFT,
};
use rayon::prelude::*;

use super::*;

/// No small integer outside their range meets the relations, so their limbs are what make them integers at all.
/// The tests of limbs cover them.
const ONLY_THROUGH_LIMBS: [Check; 5] = [SHIFT, REACH, RADIUS, OFFSET, ROUNDED];

/// A slope of 1.
const ONE: I256 = I256::new(1 << 20);

/// Small lies about one cell, and the choice of a neighbouring entry of a table.
fn candidates(
    circuit: &Circuit<Advice>,
    honest: &[Values],
    definition: &Definition<Advice>,
) -> Vec<Vec<Lie>> {
    let (tensor, mut candidates) = (definition.tensor.number, Vec::new());
    for (cell, &value) in honest[tensor].all::<I256>().iter().enumerate().take(6) {
        let lies = match definition.source {
            // A slack has no lie of its own: changing it breaks its equation, which is tested apart.
            Source::Limbs { hint: Hint::Slack { .. }, .. } => vec![],
            Source::Limbs { hint: Hint::Least { .. }, .. } => vec![value - 1],
            Source::Limbs { .. } if definition.check == MULTIPLIER => vec![I256::ZERO, -ONE, ONE << 4],
            Source::Limbs { hint: Hint::Root { .. }, .. } => vec![value - 1, -value],
            Source::Limbs { .. } => {
                vec![value - 1, value + 1, -value, ONE / 2, ONE + 1, ONE << 12 | ONE]
            }
            Source::Derived(_) | Source::Column { column: 3, .. } if cell == 0 => vec![value + 1],
            Source::Column { table, column: 0, .. } => {
                let entries = &circuit.tables[table];
                let place =
                    entries.iter().position(|entry| *entry == entry_at(honest, tensor, cell)).unwrap();
                let others =
                    [place.wrapping_sub(1), place + 1].into_iter().filter_map(|place| entries.get(place));
                candidates.extend(others.map(|entry| entry_lies(tensor, cell, *entry)));
                // The waiver that allows every slope of the curve, and so almost no range.
                candidates.push(entry_lies(tensor, cell, entries[entries.len() - 1]));
                vec![]
            }
            _ => vec![],
        };
        if definition.check == MID {
            // An interval that moves and does not grow falls short at one end alone.
            let radius = named(circuit, RADIUS).into_iter().find(|&radius| radius > tensor).unwrap();
            let same = Lie { tensor: radius, cell, value: super::cell(&honest[radius], cell) };
            candidates.push(vec![Lie { tensor, cell, value: value + 1000 }, same]);
        }
        candidates.extend(lies.into_iter().map(|value| vec![Lie { tensor, cell, value }]));
    }
    candidates
}

/// For each check, a lie that breaks it alone, and the tensors that are then wrong.
fn cheats(setting: &Setting) -> BTreeMap<Check, (Vec<Lie>, Vec<usize>)> {
    let circuit = &setting.circuit();
    let honest = &setting.solve(circuit, &[]);
    let lies =
        circuit.definitions.par_iter().flat_map_iter(|definition| candidates(circuit, honest, definition));
    let found = lies.filter_map(|lies| {
        let wrong = broken(circuit, &setting.solve(circuit, &lies), &lies);
        let check = circuit.definitions[*wrong.first()?].check;
        wrong
            .iter()
            .all(|&tensor| circuit.definitions[tensor].check == check)
            .then_some((check, (lies, wrong)))
    });
    found.collect::<Vec<_>>().into_iter().filter(|(check, _)| OF_NETWORKS.contains(check)).collect()
}

/// An inequality is also broken by claiming a slack that is in range.
fn assert_equation_needed(setting: &Setting, mut attempt: Attempt, slacks: &[usize], name: &str) {
    for &slack in slacks {
        let cells: Vec<I256> =
            attempt.values[slack].all::<I256>().iter().map(|&cell| cell.max(I256::ZERO)).collect();
        attempt.values[slack] = Values::new(cells);
    }
    let mut attempt = setting.lay_out(attempt.circuit, attempt.values);
    assert!(setting.rejects(&attempt), "the equation of {name} is not enforced");
    attempt.circuit.relations.retain(|relation| !slacks.contains(&relation.slack.number));
    assert!(setting.accepts_as_told(&attempt), "a wrong slack of {name} breaks more than that");
}

#[test]
fn every_declared_check_is_needed_and_enforced() {
    let setting = Setting::with_every_relation();
    assert!(setting.accepts_as_told(&setting.attempt(&[])));
    let cheats = cheats(&setting);
    let missing: Vec<Check> =
        OF_NETWORKS.iter().copied().filter(|check| !cheats.contains_key(check)).collect();
    assert_eq!(missing, ONLY_THROUGH_LIMBS);
    cheats.into_par_iter().for_each(|(Check { name, .. }, (lies, wrong))| {
        let attempt = setting.attempt(&lies);
        assert!(setting.rejects(&attempt), "{name} is not enforced");
        let unchecked = setting.with_public(&attempt, &wrong);
        assert!(setting.accepts_as_told(&unchecked), "the lie against {name} breaks more than that");
        if let Source::Limbs { hint: Hint::Slack { .. }, .. } = attempt.circuit.definitions[wrong[0]].source {
            assert_equation_needed(&setting, attempt, &wrong, name);
        }
    });
}

#[test]
fn the_limbs_of_every_variable_are_range_checked() {
    let setting = Setting::with_every_relation();
    for (turn, check) in OF_NETWORKS.iter().filter(|check| check.bits > 0).enumerate() {
        let attempt = setting.attempt(&[]);
        let number = named(&attempt.circuit, *check)[0];
        let attempt = attempt.with_limb_out_of_range(number, turn);
        assert!(setting.rejects(&attempt), "{} has an unchecked limb", check.name);
        if ONLY_THROUGH_LIMBS.contains(check) {
            assert!(setting.accepts_as_told(&attempt.without_lookup(number)));
        }
    }
}

#[test]
fn a_rounded_entry_beyond_one_limb_is_rejected() {
    let setting = Setting::with_every_relation();
    let tensor = *named(&setting.circuit(), ROUNDED).last().unwrap();
    for (value, in_range) in [((1 << 13) - 1, true), (1 << 13, false), (-1 << 13, false)] {
        let attempt = setting.attempt(&[Lie { tensor, cell: 0, value: value.into() }]);
        assert_eq!(setting.rejects(&attempt), !in_range);
        assert!(setting.accepts_as_told(&attempt.without_lookup(tensor)));
    }
}
