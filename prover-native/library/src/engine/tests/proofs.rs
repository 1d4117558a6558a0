//! Honest proofs of many shapes.

use panda_verifier::protocol::model_layout;

use super::*;
use crate::testing::{random_case, random_graph_case, with_later_curves};

/// Moves each region's bounds until it is out of reach.
fn made_true(mut case: Case) -> Case {
    case.unsafe_regions.iter_mut().flatten().for_each(|halfspace| halfspace.bound = units(-1e5).into());
    case
}

#[test]
fn random_cases_prove_alone_and_in_batches() {
    let curved = (16..24).map(|seed| (seed, with_later_curves(random_case(seed), seed)));
    let chains = (0..12).map(|seed| (seed, random_case(seed))).chain(curved);
    for (seed, (network, case)) in chains.chain((100..132).map(|seed| (seed, random_graph_case(seed)))) {
        let Setting { grid, mut checker, case, mut plan, .. } = Setting::new(network, made_true(case));
        plan.depth = depth_of(seed);
        let other = Case {
            extent: Extent::Ball(units(0.125)),
            through_sigmoid: !case.through_sigmoid,
            ..case.clone()
        };
        for batch in [vec![], vec![case.clone()], vec![case.clone(), other, case]] {
            let planned: Vec<_> = batch.iter().map(|case| (case, &plan)).collect();
            let proof = grid.prove_batch(&only_model(&grid, &SEED), CONTEXT, &planned).unwrap();
            checker.add_batch(CONTEXT, plan.depth, &batch, &proof).unwrap();
        }
        assert_eq!(checker.settle(), Ok(()), "seed {seed}");
    }
}

/// Zeros are well-formed messages, so the verifier goes all the way to its group equation.
#[test]
fn the_argument_takes_every_monomial_of_any_graph() {
    let zeros = vec![0; 1 << 20];
    for seed in 0..400 {
        let (network, case) = random_graph_case(seed);
        let circuit = circuit(&network.architecture, depth_of(seed), &groups([&case, &case])).unwrap();
        let placement = Placement::new(&model_layout(&network.architecture).unwrap(), &circuit).unwrap();
        let mut transcript = batch_transcript(CONTEXT, &zeros);
        let mut channel =
            Channel::new(&mut transcript, None, placement.own.row_length, placement.given.value_rows);
        assert_eq!(batch(&mut channel, &circuit, &placement, None), Ok(()), "seed {seed}");
    }
}

#[test]
fn layers_of_awkward_widths_prove() {
    for widths in [[1, 1, 1, 1], [700, 3, 129, 2], [2, 600, 1, 65], [33, 257, 64, 1]] {
        let network = random_network(&mut seeded(3), &widths, &[Relu, Tanh]);
        let region = |output| vec![Halfspace { terms: vec![(output, 1)], bound: 0, scale: 1.0 }];
        let (centre, extent) = (vec![units(0.5); widths[0]], Extent::Box(vec![units(0.01); widths[0]]));
        let case = Case {
            centre,
            extent,
            unsafe_regions: (0..widths[3]).map(region).collect(),
            through_sigmoid: false,
            private: Default::default(),
        };
        let setting = Setting::new(network, made_true(case));
        let proof =
            setting.grid.prove_batch(&setting.opened, CONTEXT, &[(&setting.case, &setting.plan)]).unwrap();
        assert_eq!(setting.verify(&proof), Ok(()), "{widths:?}");
    }
}

#[test]
fn a_proof_holds_only_for_its_context_and_its_case() {
    let setting = Setting::with_every_relation();
    let proof =
        setting.grid.prove_batch(&setting.opened, CONTEXT, &[(&setting.case, &setting.plan)]).unwrap();
    let verdict = |context: &[u8], change: fn(&mut Case)| {
        let (mut checker, mut case) = (setting.checker.clone(), setting.case.clone());
        change(&mut case);
        checker.add_batch(context, Depth::FULL, &[case], &proof).and_then(|()| checker.settle())
    };
    assert_eq!(verdict(CONTEXT, |_| {}), Ok(()));
    assert_eq!(verdict(b"another", |_| {}), Err(Rejection::Invalid));
    let changes: [fn(&mut Case); 4] = [
        |case| case.centre[2] += 1,
        |case| case.extent = Extent::Box(vec![units(0.5), units(0.5), units(0.5) + 1]),
        |case| case.unsafe_regions[0][1].bound += 1,
        |case| case.unsafe_regions[0][0].terms[1].1 -= 1,
    ];
    for change in changes {
        assert_eq!(verdict(CONTEXT, change), Err(Rejection::Invalid));
    }
}

#[test]
fn even_a_batch_without_cases_needs_the_secret_and_binds_its_context() {
    let setting = Setting::with_every_relation();
    for (seed, context, accepted) in
        [(SEED, CONTEXT, true), ([8; 32], CONTEXT, false), (SEED, b"other", false)]
    {
        let mut checker = setting.checker.clone();
        checker
            .add_batch(
                CONTEXT,
                Depth::FULL,
                &[],
                &setting.grid.prove_batch(&only_model(&setting.grid, &seed), context, &[]).unwrap(),
            )
            .unwrap();
        assert_eq!(checker.settle().is_ok(), accepted);
    }
}

#[test]
fn a_kept_witness_proves_its_own_case_alone() {
    let Setting { grid, opened, case, plan, .. } = &Setting::with_every_relation();
    let (margin, solved) = grid.margin_and_witness(case, plan).unwrap();
    assert_eq!(Some(margin), grid.margin(case, plan));
    let prove = |cases: &[_]| grid.prove_solved(opened, CONTEXT, cases, solved.as_ref().unwrap());
    assert_eq!(Setting::with_every_relation().verify(&prove(&[(case, plan)]).unwrap().unwrap()), Ok(()));
    let other = made_true(case.clone());
    assert!(prove(&[(&other, plan)]).is_none() && prove(&[(case, plan); 2]).is_none());
}
