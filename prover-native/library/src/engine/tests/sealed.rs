//! Cheats about sealed rows and private labels.

use panda_verifier::relations::checks::*;
use panda_verifier::statement::{PublicInputs, Radius, SealedLabels, SealedTable, VALUE_FRACTION};
use rayon::prelude::*;

use super::private::{Sealing, assert_limbs_needed, assert_needed, hundredths, lies};
use super::*;

#[test]
fn honest_proofs_about_a_sealed_row_are_accepted() {
    let hidden = Sealing { labels: SealedLabels::Hidden, ..Sealing::fair() };
    for sealing in [Sealing::fair(), Sealing::clipped(), Sealing::ball(), hidden] {
        let setting = sealing.setting();
        assert_eq!(setting.verify(&setting.prove(&setting.attempt(&[]))), Ok(()));
    }
}

/// The row's first input gets another middle, and keeps its half-width if `keeps_width`.
fn moved_middle(setting: &Setting, by: i128, keeps_width: bool) -> Vec<Lie> {
    let honest = setting.attempt(&[]);
    let first = |check| cell(&honest.values[named(&honest.circuit, check)[0]], 0).as_i128();
    let mut all = lies(setting, MIDDLE, 0, &[first(MIDDLE) + by]);
    all.extend(lies(setting, HALF_WIDTH, 0, &[first(HALF_WIDTH)]).into_iter().filter(|_| keeps_width));
    all
}

fn assert_enforced(check: Check) {
    let with_row = |sealing: Sealing, row| Sealing { row, ..sealing }.setting();
    let with_label = |label| Sealing { label, ..Sealing::fair() }.setting();
    let lie = |setting: Setting, about, first, values: &[i128]| {
        assert_needed(check, &setting, &lies(&setting, about, first, values));
    };
    let moved = |setting: Setting, by, keeps_width| {
        assert_needed(check, &setting, &moved_middle(&setting, by, keeps_width));
    };
    match check {
        // Rows outside the clip.
        CELL_AT_LEAST => assert_needed(check, &with_row(Sealing::clipped(), [-5, 5, 0, 100]), &[]),
        CELL_AT_MOST => assert_needed(check, &with_row(Sealing::clipped(), [105, 5, 0, 100]), &[]),
        // Broken one-hot groups.
        ITEM => lie(with_row(Sealing::fair(), [15, 5, 200, -100]), ITEM, 0, &[2, -1]),
        ONE_ITEM => {
            assert_needed(check, &with_row(Sealing::fair(), [15, 5, 0, 0]), &[]);
            lie(with_row(Sealing::fair(), [15, 5, 100, 100]), ITEM, 0, &[1, 1]);
        }
        ITEMS_SPELL_CELLS => lie(with_row(Sealing::fair(), [15, 5, 50, 50]), ITEM, 0, &[1, 0]),
        // Both raise a lower end by 0.05.
        CLIPPED => lie(Sealing::clipped().setting(), CLIPPED, 0, &[-1]),
        CLIPPED_AT_MOST => lie(Sealing::clipped().setting(), CLIPPED, 1, &[2]),
        // The last input is 0 in the first case.
        MIDDLE => lie(Sealing::fair().setting(), MIDDLE, 3, &[-1]),
        HALF_WIDTH => assert_limbs_needed(check, &Sealing::fair().setting()),
        HOLDS_LOW_END => moved(Sealing::fair().setting(), 2, true),
        HOLDS_HIGH_END => moved(Sealing::fair().setting(), -2, true),
        HALF_WIDTH_AT_MOST => moved(Sealing::ball().setting(), 5, false),
        // Each of these claims is false.
        CLASS => lie(with_label(1), CLASS, 0, &[1, -1, 1]),
        ONE_CLASS => lie(with_label(2), CLASS, 0, &[1, 0, 1]),
        CLASS_IS_LABEL => lie(with_label(1), CLASS, 0, &[1, 0, 0]),
        // It follows from the others, and is there to narrow a bound. So only its slack can be wrong alone.
        CLASS_AT_MOST => {
            let setting = with_label(0);
            assert!(setting.rejects(&setting.attempt(&lies(&setting, check, 0, &[1]))));
        }
        _ => panic!("{} has no cheat", check.name),
    }
}

#[test]
fn every_check_of_private_values_is_needed_and_enforced() {
    OF_PRIVATE_VALUES.par_iter().copied().for_each(assert_enforced);
}

/// The prover's whole setting is the other one, blinders and all.
fn verdict_on(stated: &Sealing, proved: &Sealing) -> Result<(), Rejection> {
    let proved = proved.setting();
    stated.setting().verify(&proved.prove(&proved.attempt(&[])))
}

#[test]
fn a_proof_about_another_row_label_or_radius_is_rejected() {
    let (proved, mut wider) = (Sealing::fair(), Sealing::fair());
    assert_eq!(verdict_on(&proved, &proved), Ok(()));
    wider.around.radius = Radius::Uniform(hundredths(11));
    for stated in
        [Sealing { row: [16, 5, 0, 100], ..Sealing::fair() }, Sealing { label: 1, ..Sealing::fair() }, wider]
    {
        assert_eq!(verdict_on(&stated, &proved), Err(Rejection::Invalid));
    }
}

#[test]
fn a_case_cannot_use_another_label_than_the_committed_one() {
    for labels in [SealedLabels::OfSeal, SealedLabels::Hidden] {
        let setting = Sealing { label: 1, labels, ..Sealing::fair() }.setting();
        let tensor = *named(&setting.circuit(), STORED).last().unwrap();
        assert_eq!(cell(&setting.attempt(&[]).values[tensor], 0), I256::ONE << VALUE_FRACTION);
        let lies = [Lie { tensor, cell: 0, value: I256::ZERO }];
        let attempt = setting.attempt(&lies);
        assert_eq!(broken(&attempt.circuit, &attempt.values, &lies), [0; 0]);
        assert!(setting.rejects(&attempt));
        assert!(setting.accepts_as_told(&setting.with_public(&attempt, &[tensor])));
    }
}

#[test]
fn a_seal_is_rejected_if_a_public_value_is_not_its_cell() {
    let (sealing, setting) = (Sealing::fair(), Setting::with_every_relation());
    let rules = sealing.setting().opened.rules.unwrap();
    for (stated, verdict) in [(5, Ok(())), (6, Err(Rejection::Invalid))] {
        let features = Some(["a", "b", "c", "d"].map(String::from).into());
        let public_inputs = vec![PublicInputs { name: "b".into(), values: vec![hundredths(stated)] }];
        let seal = sealing.seal(SealedTable { features, public_inputs, ..Sealing::table() });
        let mut checker = setting.checker.clone();
        checker.add_seal(&seal.table.context(), &seal, rules.clone()).unwrap();
        assert_eq!(checker.settle(), verdict);
    }
}
