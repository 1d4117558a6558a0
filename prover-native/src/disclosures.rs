//! What a certificate shows beyond its claims and which of them are certified.

use panda_library::{records::Opening, workflow::Boxes};
use panda_verifier::statement::{SealedClaims, SealedLabels, quote};

use super::{console::count, seal_words::what_follows, stated::Stated};

const AUTO_BOXES: &str = "with --split auto, the certificate shows each claim's number of boxes, which tells roughly \
    how hard that claim was for this model; --split N gives all claims the same number";

const LABELS_FOLLOW: &str = "the seal hides its labels, but these decisions give them away to anyone who also has a \
    certificate of accuracy on this seal: a certified row's label is its decision";

/// Each is a note for the owner.
pub fn disclosures(stated: &Stated, opening: Option<&Opening>, boxes: Boxes) -> Vec<String> {
    let mut notes = Vec::from_iter((boxes == Boxes::Auto).then(|| AUTO_BOXES.to_owned()));
    notes.extend(
        stated.set.sealed.iter().zip(opening).flat_map(|(sealed, opening)| of_seal(sealed, opening, stated)),
    );
    notes.extend(file_names(stated));
    let annotations = &stated.set.annotations;
    let columns = annotations.attributes.iter().map(|column| quote(&column.name));
    let columns = columns.chain(annotations.labels.as_ref().map(|_| "true label".to_owned()));
    notes.extend(columns.map(|column| format!("the certificate shows each row's {column}")));
    notes
}

/// The file of an image or a record is often called after its person.
fn file_names(stated: &Stated) -> Option<String> {
    let first = stated.set.claims.first().filter(|_| stated.names_files)?;
    Some(format!("the certificate calls the claims after their files, as in {}", quote(&first.name)))
}

fn of_seal(sealed: &SealedClaims, opening: &Opening, stated: &Stated) -> Vec<String> {
    let table = &sealed.seal.table;
    let mut notes = vec![format!(
        "the certificate carries the seal, and no row's values or name. {}",
        what_follows(table)
    )];
    if matches!(sealed.labels, SealedLabels::Decisions(_)) {
        notes.push("the certificate states the model's decision for each shuffled row".to_owned());
        notes.extend(table.hides_labels.then(|| LABELS_FOLLOW.to_owned()));
    }
    let repeats = opening.repeats();
    if 2 * repeats > table.rows {
        notes.push(format!(
            "{repeats} of the {} sealed rows repeat another's inputs. Whoever chose the rows learns each one's result, \
             and rows made for the purpose can measure the weights",
            table.rows
        ));
    }
    let rows = stated.claims().iter().filter_map(|claim| claim.body.prediction());
    let left_out = rows.filter(|row| !row.covers_its_centre()).count();
    if left_out > 0 {
        notes.push(format!(
            "--sensitive leaves out the own value of {}, and only the other rows can be certified. So the certificate \
             GIVES AWAY which shuffled rows have one of the stated values, even if the seal hides that column",
            count(left_out, "row")
        ));
    }
    notes
}
