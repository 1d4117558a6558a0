mod corpus;
mod sampled;

use panda_verifier::statement::{Exclusion, Inequality, Interval};

use super::{parse, property};
use crate::fixtures::{assert_refused, damaged, model, number, numbers};

const DECLARED: &str = "(declare-const X_0 Real)\n(declare-const Y_0 Real) (declare-const Y_1 Real)\n";
const BOX: &str = "(assert (>= X_0 0)) (assert (<= X_0 1))\n";
const UNSAFE: &str = "(assert (<= Y_0 Y_1))\n";

fn read(assertions: &str) -> panda_base::error::Result<Vec<Exclusion>> {
    parse(format!("{DECLARED}{assertions}").as_bytes(), &model(&[1], 2))
}

fn interval(low: &str, high: &str) -> Interval {
    Interval { low: number(low), high: number(high) }
}

fn row(coefficients: &str, at_most: &str) -> Inequality {
    let terms = numbers(coefficients).into_iter().enumerate().filter(|&(_, c)| c != number("0"));
    Inequality { terms: terms.collect(), at_most: number(at_most) }
}

fn plain() -> Vec<Exclusion> {
    vec![Exclusion { inputs: vec![interval("0", "1")], unsafe_regions: vec![vec![row("1 -1", "0")]] }]
}

#[test]
fn every_spelling_of_one_property_reads_the_same() {
    for assertions in [
        "(assert (and (>= X_0 0) (<= X_0 1) (<= Y_0 Y_1)))",
        "(assert(<= 0 X_0 1))(assert(>= Y_1 Y_0))",
        "(assert (> X_0 -0.0)) (assert (< X_0 1e0)) (assert (< (- Y_0 Y_1) 0.))",
        "(assert (<= (* -2 X_0) 0)) (assert (>= 3 (+ X_0 (* X_0 2)))) (assert (not (> Y_0 Y_1)))",
        "(assert (<= (- 5) X_0 #x0A)) (assert (<= #b0 X_0 (/ 4 2 2))) (assert (<= Y_0 Y_1)) (assert (<= Y_0 Y_1))",
        "(assert (<= 0 |X_0| (- 4 2 1))) (assert (=> (> Y_0 Y_1) false)) (assert (<= (* 0 X_0) 7))",
        "(set-logic QF_LRA) (set-info :source \"a \"\") ;\\\\\") (assert (<= 0 X_0 1)) (assert (<= Y_0 Y_1)) (check-sat)",
        "; (assert (<= X_0 0.5))\r\r\n\u{feff}(assert\t(<=\u{a0}0 X_0 1; )\r\n))\n(assert (or (< 1 1) (<= Y_0 Y_1)))\u{1a}",
    ] {
        assert_eq!(read(assertions).unwrap(), plain(), "{assertions}");
    }
}

#[test]
fn encodings_and_code_pages_read_the_same() {
    let text = format!("; gr\u{f6}\u{df}er\n{DECLARED}{BOX}{UNSAFE}");
    let utf16 = format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let latin = text.chars().map(|c| c as u8).collect();
    for bytes in [format!("\u{feff}{text}").into_bytes(), utf16, latin] {
        assert_eq!(parse(&bytes, &model(&[1], 2)).unwrap(), plain());
    }
}

#[test]
fn a_comment_ends_with_its_line_or_is_refused() {
    for line_end in ["\n", "\r\n", "\r"] {
        let read = |comment: &str| {
            let text = format!("{DECLARED}{BOX}{comment}\n{UNSAFE}").replace('\n', line_end);
            parse(text.as_bytes(), &model(&[1], 2))
        };
        for odd in ["\r", "\u{b}", "\u{c}", "\u{85}", "\u{2028}", "\u{2029}"] {
            assert_eq!(read(&format!("; one{odd} ; two{odd}")).unwrap(), plain());
            for code in ["(assert (<= X_0 0.1))", "1"].iter().filter(|_| odd != line_end) {
                assert_refused(read(&format!("; old{odd}{code}")), &format!("line 4: {code:?} follows an"));
            }
        }
    }
}

#[test]
fn a_float_type_is_read_as_real_with_a_note() {
    let read = |name| {
        let text = format!(
            "(declare-network f (declare-input X {name} []) (declare-hidden H int8 [1] \"h\")
            (declare-output Y {name} [2])) (assert (<= 0 X 1)) (assert (<= Y[0] Y[1]))"
        );
        property(text.as_bytes(), &model(&[1], 2)).unwrap()
    };
    let (real, float) = (read("real"), read("float32"));
    assert_eq!((real.exclusions, float.exclusions, real.notes.len()), (plain(), plain(), 0));
    assert_eq!(float.notes, ["declares float32, but the claim is over the reals, without its rounding"]);
}

#[test]
fn arms_with_one_box_share_an_exclusion() {
    let arms = "(assert (<= 0 X_0 4)) (assert (or (and (<= X_0 1) (>= Y_0 7)) (and (>= X_0 2) (== Y_1 3))
        (and (>= X_0 -9) (<= X_0 1.0) (<= Y_1 5))))";
    let low = vec![vec![row("-1 0", "-7")], vec![row("0 1", "5")]];
    let high = vec![vec![row("0 1", "3"), row("0 -1", "-3")]];
    assert_eq!(
        read(arms).unwrap(),
        [
            Exclusion { inputs: vec![interval("0", "1")], unsafe_regions: low },
            Exclusion { inputs: vec![interval("2", "4")], unsafe_regions: high }
        ]
    );
}

#[test]
fn long_bounds_round_outward_and_coefficients_never_round() {
    let long = "0.12345678901234567890123";
    let found = read(&format!("(assert (<= {long} X_0 {long})) (assert (<= {long} Y_0 {long}))")).unwrap();
    assert_eq!(found[0].inputs, [interval("0.123456789012345678", "0.123456789012345679")]);
    assert_eq!(
        found[0].unsafe_regions,
        [[row("-1", "-0.123456789012345678"), row("1", "0.123456789012345679")]]
    );

    let found =
        read(&format!("(assert (<= 0 (* 3 X_0) 1)) (assert (<= (* {long} (- Y_0 Y_1)) {long}))")).unwrap();
    assert_eq!(
        (found[0].inputs[0], &found[0].unsafe_regions[0][0]),
        (interval("0", "1/3"), &row("1 -1", "1"))
    );
    assert_refused(read(&format!("{BOX}(assert (<= Y_0 (* {long} Y_1)))")), "line 4: a coefficient has more");
}

#[test]
fn cases_that_no_input_meets_are_left_out_with_a_note() {
    let halves = "(assert (or (<= X_0 0.25) (>= X_0 0.75)))\n";
    let text = format!("{DECLARED}{BOX}{UNSAFE}{halves}{halves}");
    let found = property(text.as_bytes(), &model(&[1], 2)).unwrap();
    let boxes: Vec<_> = found.exclusions.iter().map(|exclusion| exclusion.inputs[0]).collect();
    assert_eq!(boxes, [interval("0", "0.25"), interval("0.75", "1")]);
    assert!(found.notes[0].starts_with("no input meets 2 of its 4 cases"), "{:?}", found.notes);
}

#[test]
fn tensors_are_indexed_in_row_major_order() {
    let (mut first, mut second) = (String::new(), String::new());
    let mut declarations = "(declare-fun Y_0_0 () Real)".to_owned();
    for (row, column) in (0..3).flat_map(|column| [(1, column), (0, column)]) {
        declarations += &format!("(declare-const X_{row}_{column} Real)");
        first += &format!("(assert (= X_{row}_{column} {row}{column}))");
        second += &format!("(assert (== image[0, {row},{column}] {row}{column}))");
    }
    let network = "(declare-network f (declare-input image float32 [1,2,3]) (declare-output y Real []))";
    for text in [
        format!("{declarations}{first}(assert (<= Y_0_0 0))"),
        format!("{declarations}{first}(assert (<= Y_0_0 0))").replace("_0_", "_0-").replace("_1_", "_1-"),
        format!("(vnnlib-version <2.0>){network}{second}(assert (<= y 0))"),
    ] {
        for shape in [&[2, 3][..], &[1, 2, 3], &[6]] {
            let found = parse(text.as_bytes(), &model(shape, 1)).unwrap();
            let values: Vec<_> = found[0].inputs.iter().map(|interval| interval.high).collect();
            assert_eq!(values, numbers("0 1 2 10 11 12"));
        }
        assert_refused(parse(text.as_bytes(), &model(&[3, 2], 1)), "but the model's is [3, 2]");
    }
}

#[test]
fn refuses_assertions_with_the_place_and_the_cause() {
    for (assertions, cause) in [
        ("(assert (>= X_0 2))", "the box is empty: X_0 is at least 2 (line 5) and at most 1 (line 3)"),
        ("(assert (or (<= X_0 1) (and (>= X_0 0.7) (<= X_0 0.3))))", "the box is empty: X_0 is at least 0.7"),
        ("(assert (or (<= X_0 -1) (>= X_0 2)))", "the box is empty"),
        ("(assert (<= 1 0))", "always false"),
        ("(assert (<= X_0 1 500))", "line 5: \"1 500\" may be one number or two"),
        ("(assert (or (<= Y_0 1) (<= -1\u{202f}000 Y_1)))", "\"-1 000\" may be one number or two"),
        ("(assert (<= Y_0 (* 1\u{feff}5 Y_1)))", "is not a number"),
        ("(set-info :a \"b\\\") (assert (<= X_0 0.1)) ;\")", "line 5: `\\\"` ends a string in SMT-LIB"),
        ("(set-info :a |b)\n\n", "line 5: a quotation is never closed"),
        ("(assert (<= (* Y_0 Y_1) 1))", "line 5: a product of variables is not linear"),
        ("(assert (<= (/ 1 Y_1) 1))", "line 5: a division by a variable"),
        ("(assert (<= (/ Y_1 (- 1 1)) 1))", "line 5: a division by zero"),
        ("(assert (<= (abs Y_1) 1))", "line 5: the operator \"abs\" is not supported"),
        ("(assert (xor (<= Y_1 1) (<= Y_0 1)))", "line 5: the operator \"xor\" is not supported"),
        ("(assert (<= X_0 Y_1))", "line 5: a constraint relates X_0 and Y_1"),
        ("(assert (<= Y_2 1))", "line 5: \"Y_2\" is not a number and is not declared"),
        ("(assert (<= Y_1 inf))", "\"inf\" is not a number"),
        ("(assert (<= Y_1 0,5))", "line 5: unexpected `,`"),
        ("(assert (<= Y_1 1) (<= Y_0 1))", "line 5: expected `)`"),
        ("(assert (distinct Y_0 Y_1 1))", "line 5: expected `)`"),
        ("(assert (<= Y_1 1)))", "line 5: expected `(`"),
        ("(assert (or))", "line 5: expected a comparison"),
        ("(assert (or (<= Y_1 1)", "cut short"),
        ("(push 1)", "line 5: the command \"push\" is not supported"),
        ("(check-sat) (assert (<= Y_1 1))", "follows `check-sat`"),
        ("(set-logic QF_LRA (assert (<= Y_1 1)))", "inside another command"),
        ("(declare-const y_1 Real)", "line 5: \"y_1\" is declared twice"),
        ("(declare-const Y_01 Real)", "neither an input"),
        ("(declare-const Y_2 Int)", "the type \"Int\""),
        ("(declare-const X_1 Real)", "declares 2 inputs, but the model has 1"),
    ] {
        assert_refused(read(&format!("{BOX}{UNSAFE}{assertions}")), cause);
    }
    assert_refused(read(&format!("{UNSAFE}(assert (<= X_0 1))")), "X_0 is unbounded: it has no lower bound");
    assert_refused(
        read(&format!("{UNSAFE}(assert (or (<= 0 X_0 1)\n(>= X_0 5)))")),
        "line 5: in this case, X_0",
    );
    assert_refused(read(BOX), "no output is constrained");
    assert_refused(read(&format!("{BOX}(assert (or (<= X_0 0.5) (<= Y_0 1)))")), "no output is constrained");
}

#[test]
fn refuses_declarations_that_do_not_fit() {
    let network = |inside: &str| format!("(declare-network f {inside} (declare-output Y Real [2]))");
    let one_input = network("(declare-input X Real [1])");
    for (text, cause) in [
        (" ; nothing\n".into(), "is empty"),
        ("(vnnlib-version <3.0>)".into(), "not VNN-LIB 1 or 2"),
        (DECLARED.replace("Y_1", "Y_2"), "outputs are not numbered from 0 without gaps"),
        ("(declare-const X_0-0 Real) (declare-const X_0_0 Real)".into(), "\"X_0_0\" is declared twice"),
        (DECLARED.replace("X_0", "x_0-0") + UNSAFE, "x_0-0 is unbounded"),
        (DECLARED.replace("Y_0", "FC6_0"), "rename it"),
        (network(""), "declares 0 inputs"),
        (network("(declare-input X Real [1]) (declare-input Z Real [1])"), "a second input"),
        (network("(declare-input X int32 [1])"), "the type \"int32\""),
        (network("(declare-input X Real [99999999999,99999999999])"), "1 to 1048576 elements"),
        (network("(declare-hidden H Real [1] \"h\")") + "(assert (<= H[0] 1))", "hidden value"),
        (network("(declare-hidden H Real [1] (declare-input X Real [1]))"), "expected `)`, found \"(\""),
        (one_input.repeat(2), "a second network"),
        (one_input.clone() + "(assert (<= Y[2] 1))", "has shape [2] and no element [2]"),
        (one_input.clone() + "(assert (<= Y 1))", "has shape [2] and no element []"),
        (one_input.clone() + "(assert (<= Y[-1] 1))", "not a size or an index"),
        (one_input + "(assert (<= Y[0] 1))", "X[0] is unbounded"),
    ] {
        assert_refused(parse(text.as_bytes(), &model(&[1], 2)), cause);
    }
}

#[test]
fn refuses_what_would_blow_up() {
    let choices = "(assert (or (<= Y_0 1) (<= Y_1 1)))".repeat(200);
    assert_refused(read(&format!("{BOX}{choices}")), "expands to more than the limit");
    assert_refused(read(&format!("(assert {}", "(and ".repeat(100_000))), "nest deeper than the limit");
    assert_refused(read(&format!("(assert (<= {}", "(- ".repeat(100_000))), "nest deeper than the limit");
    assert_refused(read(&format!("(assert (<= Y_0 (* {})))", "1e400 ".repeat(9))), "limit of 4096 bits");
    assert_refused(read("(assert (<= Y_0 (* 1e400 1e400)))"), "larger than the limit");
    assert_refused(read("(assert (<= Y_0 1e999999999))"), "not a number within the limits");
    let long_name = format!("(declare-network f (declare-input {} Real [1]))", "X".repeat(257));
    assert_refused(parse(long_name.as_bytes(), &model(&[1], 2)), "is over 256 bytes");
}

#[test]
fn long_factors_count_for_more_than_short_ones() {
    let sum: String = (0..2000).map(|output| format!("Y[{output}] ")).collect();
    let scaled = |factors| {
        let text = format!(
            "(declare-network f (declare-input X Real [1]) (declare-output Y Real [2000]))
            (assert (<= 0 X[0] 1)) (assert (<= (* {factors} (+ {sum})) 0))"
        );
        parse(text.as_bytes(), &model(&[1], 2000))
    };
    assert!(scaled("2 2 2").is_ok());
    assert_refused(scaled("1e400 1e400 1e400"), "more terms than the limit");
}

#[test]
fn a_file_cut_inside_a_command_is_refused() {
    let text = format!("{DECLARED}{BOX}{UNSAFE}(assert (or (and (<= Y_0 0.125)) (>= Y_1 (- 3))))");
    for end in text.rfind("(assert").unwrap() + 1..text.len() {
        assert!(parse(&text.as_bytes()[..end], &model(&[1], 2)).is_err(), "{end}");
    }
}

#[test]
fn a_damaged_file_gives_whole_boxes_or_an_error() {
    let first = format!("{DECLARED}{BOX}; é\n(assert (or (<= (* 2 |Y_0|) #x1f) (not (= Y_1 (/ 1 3e1)))))");
    let second = "(declare-network f (declare-input X Real [1,1]) (declare-output Y Real [2]))
        (assert (<= 0 X[0,0] 1)) (assert (<= Y[0] Y[1]))";
    for copy in damaged(first.as_bytes(), 5000).chain(damaged(second.as_bytes(), 5000)) {
        match parse(&copy, &model(&[1], 2)) {
            Ok(found) => assert!(found.iter().all(|one| matches!(one.inputs[..], [x] if x.low <= x.high))),
            Err(cause) => assert!(!cause.to_string().contains(char::is_control), "{cause:?}"),
        }
    }
}
