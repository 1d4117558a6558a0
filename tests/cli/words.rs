//! The owner sees the words that a reader will get, and those say no more than the proof.

use serde_json::json;

use crate::{models, sandbox::*};

#[test]
fn check_and_prove_show_the_verifiers_words_once_for_like_claims() {
    let sandbox = Sandbox::proved();
    let report = sandbox.run(&format!("{VERIFY} a.cert --json")).exits(0).json();
    let [summary, statement] =
        [&report["summary"], &report["claims"][0]["statement"]].map(|text| text.as_str().unwrap());
    for command in [format!("check m.onnx {CLAIMS}"), format!("{PROVE} {CLAIMS} -o b.cert")] {
        let run =
            sandbox.run(&command).exits(0).says(summary).says(&format!("one of 2 like claims: {statement}"));
        assert_eq!(run.out.matches("Every input").count(), 1);
        assert!(!run.err.contains("classifier"), "{}", run.err);
        let json = sandbox.run(&format!("{command} --json")).exits(0).json();
        assert_eq!([&json["summary"], &json["scope"]], [&report["summary"], &report["scope"]]);
    }
}

#[test]
fn a_claim_that_fails_is_not_worded_as_true() {
    let sandbox = Sandbox::proved();
    sandbox
        .run("check m.onnx --input rows.csv --eps 0.5")
        .exits(1)
        .says("For none of 2")
        .says("it is not shown");
}

#[test]
fn unlike_claims_get_a_sentence_each_up_to_three() {
    let sandbox = Sandbox::new();
    for bound in 1..=5 {
        let property = PROPERTY.replace("(<= Y_0 Y_1)", &format!("(>= Y_1 {bound})"));
        sandbox.write(&format!("{bound}.vnnlib"), property);
    }
    let run = sandbox.run("check m.onnx --vnnlib 1.vnnlib 2.vnnlib 3.vnnlib 4.vnnlib 5.vnnlib").exits(0);
    assert_eq!(run.says("gives Y_1 >= 3.").says("the other 2 claims").out.matches("No input").count(), 3);
}

#[test]
fn an_amount_that_is_read_as_a_class_is_said_to_be() {
    let sandbox = Sandbox::new();
    sandbox.write("m.onnx", models::difference());
    sandbox.write("flat.csv", "area,sex\n90,0\n");
    sandbox.run("commit m.onnx -o m").exits(0);
    for command in ["check m.onnx".to_owned(), format!("{PROVE} -o a.cert")] {
        let command = format!("{command} --input flat.csv --sensitive sex=0,1");
        let run = sandbox.run(&command).exits(0).says("(output above or below 0)").says("how far the output");
        assert!(run.err.contains("read as a classifier") && run.err.contains("--threshold"), "{}", run.err);
        assert!(!sandbox.run(&format!("{command} --threshold 50")).exits(0).err.contains("classifier"));
    }
    sandbox
        .run(&format!("{VERIFY} a.cert"))
        .exits(0)
        .says("(output above or below 50)")
        .says("how far the output");
}

#[test]
fn the_terminal_and_the_card_lead_with_the_finding_and_count_repeats_once() {
    let sandbox = Sandbox::new();
    sandbox.write("people.csv", "income,sex\n2,0\n2,1\n2,0\n0.5,0\n");
    sandbox.run("commit m.onnx -o m --features people.csv").exits(0);
    sandbox.run(&format!("{PROVE} --input people.csv --sensitive sex=0,1 --partial -o a.cert")).exits(0);
    let headline = "For 3 of 4 people, the decision does not depend on sex; only 2 of the inputs are distinct, \
        and 1 of those is certified.";
    let bar = "██████████░░░░░░░░░░ 50% certified, without repeats";
    sandbox.run(&format!("{VERIFY} a.cert")).exits(3).says(&format!("CERTIFIED: {headline}\n{bar}\n"));
    let json = sandbox.run(&format!("{VERIFY} a.cert --json")).exits(3).json();
    assert_eq!(json["distinct"], json!({"certified": 1, "total": 2}));

    sandbox.run("card a.cert --commitment m.commitment -o card --viewer https://example.org/panda/").exits(0);
    let snippet = String::from_utf8(sandbox.read("card/snippet.md")).unwrap();
    assert!(snippet.contains(&format!("{headline}\n  - {bar}\n  - Nothing is shown about")), "{snippet}");
}

#[test]
fn a_reader_is_told_that_the_owner_chose_the_claims() {
    let (sandbox, words) = (Sandbox::proved(), "claims, their inputs and all names");
    sandbox.run(&format!("{VERIFY} a.cert")).exits(0).says(words);
    assert!(!sandbox.run(&format!("{VERIFY} a.cert {CLAIMS}")).exits(0).out.contains(words));
    sandbox.run("card a.cert --commitment m.commitment -o card --viewer https://example.org/panda/").exits(0);
    assert!(String::from_utf8(sandbox.read("card/snippet.md")).unwrap().contains(words));
}

#[test]
fn the_verdict_has_the_last_word_after_a_long_name() {
    let sandbox = Sandbox::proved();
    let name = format!("{}VERIFIED.vnnlib", "_".repeat(200));
    sandbox.write(&name, PROPERTY.replace("(<= Y_0 Y_1)", "(>= Y_0 Y_1)"));
    sandbox.run(&format!("{PROVE} --vnnlib {name} --partial -o a.cert")).exits(0);
    let out = sandbox.run(&format!("{VERIFY} a.cert")).exits(3).out;
    assert!(out.ends_with("\nVALID, BUT NOT ALL CERTIFIED: 0 of 1 claim certified.\n"), "{out}");
}
