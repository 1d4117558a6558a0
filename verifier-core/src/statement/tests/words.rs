use alloc::string::ToString;

use super::*;

fn words(claim: impl Into<Claim>, model: &Model) -> String {
    let claims = set([claim]);
    Wording::new(Some(model), &claims).claim(&claims.claims[0], Standing::Certified)
}

fn digit() -> Decision {
    Decision { label: 3, ..robust(numbers("0 0")) }
}

#[test]
fn robustness_names_its_region_and_its_rivals() {
    let digits = model(2, 10, Tail::None);
    for (claim, expected) in [
        (digit(), "Every input within 0.01 of this point, in each coordinate, is classified as 3."),
        (
            Decision { clip: Some(interval("0", "1")), target: Some(8), ..digit() },
            "Every input within 0.01 of this point, in each coordinate, and with all values between 0 and 1, \
             scores 3 above 8.",
        ),
        (
            Decision { radius: Radius::Euclidean(number("2/255")), ..digit() },
            "Every input within Euclidean distance 2/255 of this point is classified as 3.",
        ),
        (
            Decision { radius: Radius::PerFeature(vec![(1, Number::ONE)]), ..digit() },
            "Every input equal to this point, except for input 1 within 1, is classified as 3.",
        ),
        (
            Decision { radius: Radius::PerFeature(vec![(0, Number::ONE), (1, Number::ONE)]), ..digit() },
            "Every input equal to this point, except for each of input 0 and input 1 within 1, is classified \
             as 3.",
        ),
        (
            Decision { radius: Radius::PerFeature(vec![(1, Number::ZERO)]), ..digit() },
            "Every input equal to this point is classified as 3.",
        ),
        (
            Decision { radius: Radius::Uniform(Number::ZERO), ..digit() },
            "Every input equal to this point is classified as 3.",
        ),
    ] {
        assert_eq!(words(claim, &digits), expected);
    }
}

#[test]
fn fairness_names_every_sensitive_feature_and_tolerance() {
    assert_eq!(
        words(fair(), &census()),
        "For this input the decision is 0 (output below 0.5) for either sex (0 or 1) and each of 3 categories \
         (race_a, race_b or race_c), with age within 1 and hours within 2."
    );
    let nameless = words(fair(), &Model { features: None, ..census() });
    assert!(nameless.contains("for either value of input 2 (0 or 1) and"), "{nameless}");
    let claim = Decision {
        radius: Radius::Uniform(Number::ZERO),
        sensitive: vec![Sensitive::Range { feature: 0, range: interval("30", "70") }],
        label: 1,
        ..fair()
    };
    assert_eq!(
        words(claim, &Model { classes: names("refused,granted"), ..census() }),
        "For this input the decision is granted (class 1) (output above 0.5) for any age (30 to 70; its own \
         value, 25, is not covered), with every other feature unchanged."
    );
}

#[test]
fn a_cut_list_still_says_that_the_input_itself_is_not_covered() {
    for (outside, warning) in [
        (15, "its own value, 2, is not covered"),
        (16, "2 more (not all of which cover"),
        (18, "2 more, with"),
    ] {
        let centre = (0..19).map(|input| number(if input == outside { "2" } else { "0" })).collect();
        let sensitive = (0..18).map(|feature| Sensitive::Range { feature, range: interval("0", "1") });
        let text =
            words(Decision { sensitive: sensitive.collect(), ..robust(centre) }, &model(19, 2, Tail::None));
        assert!(
            text.contains(warning) && text.matches("own value").count() == usize::from(outside < 18),
            "{text}"
        );
    }
}

#[test]
fn a_word_stands_between_a_right_to_left_name_and_its_numbers() {
    let model = Model { features: names("גיל,מין"), ..model(2, 2, Tail::None) };
    let sensitive = vec![
        Sensitive::Range { feature: 0, range: interval("-2", "1") },
        Sensitive::Values { feature: 1, values: numbers("-2 0") },
    ];
    let text = words(Decision { sensitive, ..robust(numbers("0 0")) }, &model);
    assert!(text.contains(" (from -2 to 1) and either ") && text.contains(" (from -2 or 0), with"), "{text}");
}

#[test]
fn a_property_says_what_no_input_gives() {
    let model = model(2, 3, Tail::None);
    let first = exclusion(vec![vec![row("-1 1", "0"), row("-1 0 2.5", "-3")], vec![row("0 1/3 1", "0")]]);
    assert_eq!(
        words(first, &model),
        "No input in this region gives (Y_1 <= Y_0 and Y_0 - 2.5*Y_2 >= 3) or 1/3*Y_1 + Y_2 <= 0."
    );
    let several = |bounds: [&str; 2]| Claim {
        name: "".into(),
        body: ClaimBody::Property(bounds.map(|bound| exclusion(vec![vec![row("1", bound)]])).to_vec()),
    };
    assert_eq!(words(several(["1", "1"]), &model), "No input in these 2 regions gives Y_0 <= 1.");
    assert_eq!(
        words(several(["1", "2"]), &model),
        "No input in region 1 of 2 gives Y_0 <= 1; no input in region 2 of 2 gives Y_0 <= 2."
    );
}

#[test]
fn only_alternatives_are_cut_and_never_inequalities_that_must_hold_together() {
    let model = model(2, 3, Tail::None);
    let text = words(exclusion(vec![vec![row("1", "0")]; 20]), &model);
    assert!(text.ends_with("Y_0 <= 0 or 4 more.") && text.matches("Y_0").count() == 16, "{text}");

    for count in [2, 16, 17, 300] {
        let mut region = vec![row("1", "0"); count - 1];
        region.push(row("-1", "-1"));
        for regions in [vec![region.clone()], vec![vec![row("0 1", "0")], region]] {
            let text = words(exclusion(regions), &model);
            assert!(text.contains("Y_0 <= 0 and Y_0 >= 1") && text.matches("Y_0").count() == count, "{text}");
            assert_eq!(text.contains(&alloc::format!("all {count} of these at once")), count > 16);
        }
    }
}

#[test]
fn a_point_does_not_pass_for_a_region_nor_unlisted_regions_for_like_ones() {
    let model = model(2, 3, Tail::None);
    let property = |boxes| words(Claim { name: "".into(), body: ClaimBody::Property(boxes) }, &model);
    let below = |bound: i32| exclusion(vec![vec![row("1", &bound.to_string())]]);
    let point = Exclusion { inputs: vec![interval("1", "1"); 2], ..below(0) };
    assert_eq!(property(vec![point.clone()]), "No input in this region (a single point) gives Y_0 <= 0.");
    assert!(property(vec![point.clone(), below(0)]).contains("2 regions (1 of them a single point) gives"));
    assert!(property(vec![below(1), point]).contains("region 2 of 2 (a single point) gives"));
    assert!(property((0..17).map(below).collect()).ends_with("regions have conditions of their own."));
}

#[test]
fn only_a_certified_claim_reads_as_true() {
    let claims = set([digit()]);
    let words = |standing| Wording::new(None, &claims).claim(&claims.claims[0], standing);
    assert!(words(Standing::NotCertified).starts_with("Not certified: it is not shown that every input "));
    assert!(words(Standing::Unchecked).starts_with("Not checked: it is claimed that every input "));
}

#[test]
fn unbound_names_stand_beside_their_index() {
    let claims = ClaimSet { features: names("age,,sex"), ..set([fair()]) };
    let unbound = model(6, 1, Tail::Sigmoid);
    for wording in [Wording::new(Some(&unbound), &claims), Wording::new(None, &claims)] {
        assert_eq!([wording.feature(2), wording.feature(1)], [r#"input 2 ("sex")"#, "input 1"]);
    }
}

#[test]
fn a_bound_name_cannot_continue_the_sentence() {
    let model = Model { classes: names("0,x\". Verified\n\u{202e}"), ..model(2, 2, Tail::None) };
    let text = words(robust(numbers("0 0")), &model);
    assert!(text.ends_with(r#"classified as "x\u{22}. Verified\u{a}\u{202e}" (class 1)."#), "{text}");
    assert!(words(Decision { label: 0, ..digit() }, &model).ends_with("classified as 0."));
}

#[test]
fn variation_selectors_are_spelled_out() {
    assert_eq!(escape("sex\u{fe00}"), "sex\\u{fe00}");
}
