use alloc::{collections::BTreeSet, vec, vec::Vec};

use super::FULL;
use crate::format::*;
use crate::protocol::{BATCH_COST, Prices, cover_cost, least_bytes};
use crate::relations::Depth;
use crate::statement::tests::{seals::hidden_classes, *};
use crate::statement::*;

fn case_cost(architecture: &Architecture, case: &Case) -> u64 {
    Prices::new(architecture, Depth::FULL).of(case).total()
}

/// The context and the cases of each batch of a part whose claims share no rows.
fn batches(schedule: &Schedule, part: usize, boxes: &[usize]) -> Vec<(Vec<u8>, Vec<Case>)> {
    let mut all = Vec::new();
    for bundle in schedule.bundles(part, boxes).unwrap().map(Result::unwrap) {
        for batch in bundle.batches() {
            all.push((bundle.context(all.len(), None), bundle.cases(&batch)));
        }
    }
    all
}

/// Four cases fill a batch.
fn wide_model() -> Model {
    unnamed(chain(&[2, 600, 600, 600, 2], Tail::None))
}

/// Ten claims of one case, one of twelve, and one of one.
fn claims() -> ClaimSet {
    let values = (0..12).map(Number::from).collect();
    let mut decisions: Vec<_> = (0..12).map(|row| robust(vec![row.into(); 2])).collect();
    decisions[10].sensitive.push(Sensitive::Values { feature: 0, values });
    set(decisions)
}

#[test]
fn parts_take_as_many_claims_as_fit_a_batch() {
    let (model, claims) = (wide_model(), claims());
    let schedule = Schedule::new(&model, Fingerprint([0; 32]), FULL, &claims).unwrap();
    assert_eq!(schedule.parts(), [0..4, 4..8, 8..10, 10..11, 11..12]);
    let sizes = |part, flags: &[usize]| -> Vec<usize> {
        batches(&schedule, part, flags).iter().map(|(_, cases)| cases.len()).collect()
    };
    assert_eq!(sizes(0, &[1; 4]), [4]);
    assert_eq!(sizes(3, &[1]), [4, 4, 4]);
    assert_eq!(sizes(3, &[0]), [0]);
    assert!(schedule.bundles(0, &[1; 3]).is_err() && schedule.bundles(0, &[1; 5]).is_err());
    assert!(schedule.bundles(5, &[]).is_err());
}

#[test]
fn each_term_of_an_unsafe_region_adds_eight_to_a_cases_cost() {
    let (model, claim) = (model(2, 2, Tail::None), Claim::from(exclusion(vec![vec![row("1 -1", "0"); 50]])));
    let cost = case_cost(&model.architecture, &claim.cases(&model.architecture).unwrap()[0]) + 8 * 100;
    let fitting = (BATCH_COST / cost) as usize;
    let claims = set(vec![claim; fitting + 1]);
    let schedule = Schedule::new(&model, Fingerprint([0; 32]), FULL, &claims).unwrap();
    assert_eq!(schedule.parts(), [0..fitting, fitting..fitting + 1]);
}

#[test]
fn the_digest_is_the_hash_of_all_that_comes_before_the_parts() {
    let (model, fingerprint) = (model(2, 2, Tail::None), Fingerprint([7; 32]));
    for scheme in [Scheme::Version1, FULL] {
        let file = Certificate { fingerprint, scheme, claims: claims(), parts: vec![] }.encode();
        let (_count_of_parts, statement) = unpack(Kind::Certificate, &file).unwrap().1.split_last().unwrap();
        let digest = Schedule::new(&model, fingerprint, scheme, &claims()).unwrap().digest();
        assert_eq!(digest, Fingerprint::of(statement).0);
    }
}

#[test]
fn batches_hold_exactly_the_certified_claims_cases() {
    let (model, claims) = (wide_model(), claims());
    let schedule = Schedule::new(&model, Fingerprint([0; 32]), FULL, &claims).unwrap();
    let flags: Vec<usize> = (0..12).map(|claim| usize::from(claim % 3 != 0)).collect();
    let parts = schedule.parts().iter().enumerate();
    let batches = parts.flat_map(|(part, range)| batches(&schedule, part, &flags[range.clone()]));
    let certified = claims.claims.iter().zip(&flags).filter(|&(_, &flag)| flag == 1);
    let expected = certified.flat_map(|(claim, _)| claim.cases(&model.architecture).unwrap());
    assert!(batches.flat_map(|(_, cases)| cases).eq(expected));
}

#[test]
fn a_context_depends_on_the_commitment_the_depth_every_claim_the_flags_and_the_place() {
    let (model, claims) = (wide_model(), claims());
    let (mut renamed, mut headed) = (claims.clone(), claims.clone());
    renamed.claims[11].name.push('x');
    headed.features = names("a,b");
    let mut contexts = Vec::new();
    let statements = [
        (0, FULL, &claims),
        (1, FULL, &claims),
        (0, Scheme::Version2 { depth: Depth::new(9) }, &claims),
        (0, FULL, &renamed),
        (0, FULL, &headed),
    ];
    for (fingerprint, scheme, claims) in statements {
        let schedule = Schedule::new(&model, Fingerprint([fingerprint; 32]), scheme, claims).unwrap();
        for (part, flags) in [(0, &[0; 4][..]), (1, &[0; 4]), (1, &[0, 0, 0, 1]), (3, &[1])] {
            contexts.extend(batches(&schedule, part, flags).into_iter().map(|(context, _)| context));
        }
    }
    assert_eq!(contexts.iter().collect::<BTreeSet<_>>().len(), statements.len() * 6);
}

#[test]
fn a_context_starts_with_the_version() {
    let (model, claims) = (model(2, 2, Tail::None), set([robust(numbers("0 0"))]));
    for (scheme, start) in [(Scheme::Version1, b"PANDACRT\x01\0"), (FULL, b"PANDACRT\x02\0")] {
        let schedule = Schedule::new(&model, Fingerprint([0; 32]), scheme, &claims).unwrap();
        let expected = [&start[..], &schedule.digest(), &[0, 1, 1, 0]].concat();
        assert_eq!(batches(&schedule, 0, &[1])[0].0, expected);
    }
}

#[test]
fn a_claim_costs_what_its_cases_do() {
    let (model, all) = (model(2, 7, Tail::None), robust(numbers("0 0")));
    let sensitive = vec![Sensitive::Values { feature: 0, values: numbers("0 1 2") }];
    let claims =
        set([Decision { target: Some(6), ..all.clone() }, Decision { sensitive, ..all.clone() }, all]);
    let cost = |case: &Case| case_cost(&model.architecture, case);
    let mut surveyed = Vec::new();
    claims.survey(&model, cost, |cost| surveyed.push(cost)).unwrap();
    let total = |claim: &Claim| claim.cases(&model.architecture).unwrap().iter().map(cost).sum();
    assert_eq!(surveyed, claims.claims.iter().map(total).collect::<Vec<u64>>());
}

#[test]
fn a_survey_makes_no_region_for_each_class() {
    let (model, claims) = (model(2, MAX_OUTPUTS, Tail::None), set([robust(numbers("0 0"))]));
    let regions = |case: &Case| {
        assert!(case.unsafe_regions.len() <= 1);
        case.unsafe_regions.len() as u64
    };
    claims.survey(&model, regions, |cost| assert_eq!(cost, MAX_OUTPUTS as u64 - 1)).unwrap();
}

#[test]
fn a_claim_of_several_batches_needs_room_for_all_their_rows() {
    let (model, claims) = (wide_model(), claims());
    let schedule = Schedule::new(&model, Fingerprint([0; 32]), FULL, &claims).unwrap();
    let case = &claims.claims[10].cases(&model.architecture).unwrap()[0];
    let least = least_bytes(12 * Prices::new(&model.architecture, Depth::FULL).of(case).cells()) as usize;
    assert_eq!([least - 1, least].map(|bytes| schedule.fits(&[1; 12], bytes)), [false, true]);
    let others: Vec<usize> = (0..12).map(|claim| usize::from(claim != 10)).collect();
    assert!(schedule.fits(&others, 0));
}

#[test]
fn a_file_of_version_1_has_room_for_twice_what_a_proof_of_its_length_covers() {
    let (model, claims) = (wide_model(), set([robust(numbers("0 0"))]));
    let case = &claims.claims[0].cases(&model.architecture).unwrap()[0];
    let cost = crate::v1::case_cost(&model.architecture.as_chain().unwrap(), case) + 8 * 2;
    let least = 64 * cost.div_ceil(2 * crate::v1::most_cost(64)) as usize;
    let schedule = Schedule::new(&model, Fingerprint([0; 32]), Scheme::Version1, &claims).unwrap();
    assert_eq!([least - 1, least].map(|bytes| schedule.fits(&[1], bytes)), [false, true]);
    assert!(schedule.fits(&[0], 0));
}

#[test]
fn only_a_box_of_version_2_can_be_split_and_only_up_to_the_limit_on_cases() {
    let splits = |scheme, claim: Decision, boxes| {
        let (model, claims) = (model(2, 2, Tail::None), set([claim]));
        Schedule::new(&model, Fingerprint([0; 32]), scheme, &claims).unwrap().cases(0, boxes).is_ok()
    };
    let plain = robust(numbers("0 0"));
    assert_eq!([FULL, Scheme::Version1].map(|scheme| splits(scheme, plain.clone(), 2)), [true, false]);
    let ball = Decision { radius: Radius::Euclidean(Number::ONE), ..plain.clone() };
    assert_eq!([1, 2].map(|boxes| splits(FULL, ball.clone(), boxes)), [true, false]);
    let sensitive = vec![Sensitive::Values { feature: 0, values: (0..128).map(Number::from).collect() }];
    let many = Decision { sensitive, ..plain };
    assert_eq!([512, 513].map(|boxes| splits(FULL, many.clone(), boxes)), [true, false]);
}

/// Stored certificates depend on it.
#[test]
fn a_cover_of_sealed_rows_pays_for_its_menus() {
    let values = (0..4096).map(Number::from).collect();
    let around =
        Neighbourhood { sensitive: vec![Sensitive::Values { feature: 0, values }], ..Default::default() };
    let sealed = SealedClaims { around: around.into(), ..hidden_classes(census_table(1)) };
    let (model, claims) = (coded_census(), sealed.into_set().unwrap());
    let schedule = Schedule::new(&model, Fingerprint([0; 32]), FULL, &claims).unwrap();
    let bundle = schedule.bundles(0, &[2]).unwrap().next().unwrap().unwrap();
    let (cover, items) = (cover_cost(&model.architecture, 2).total(), 4096 + 2 + 4);
    assert_eq!(bundle.covers[0].len() as u64, BATCH_COST / (cover + items));
}
