use super::*;
use crate::proof::FiatShamir;

/// Zeros are well-formed messages, and the group equation is not reached.
fn outcome(table: Table, columns: usize, row_length: usize) -> Result<()> {
    let queries = vec![Query { columns: vec![0; columns], rows: 1 }];
    let lookup = Lookup { table, queries, counts: Sheet::plain(1, 1, 2, row_length) };
    let zeros = vec![0; 1 << 15];
    let mut transcript = FiatShamir::new(b"", b"", &zeros);
    argue(&mut Channel::new(&mut transcript, None, row_length, 3), &[lookup], Trees::One)
}

#[test]
fn a_row_longer_than_the_limb_table_is_rejected() {
    assert_eq!(outcome(Table::Limbs { bits: 8 }, 1, 256), Ok(()));
    assert_eq!(outcome(Table::Limbs { bits: 8 }, 1, 512), Err(Rejection::OutOfRange));
}

#[test]
fn an_empty_table_or_a_column_too_many_is_rejected() {
    let listed = |entries| Table::Listed(vec![[1; COLUMNS]; entries].into());
    assert_eq!(outcome(listed(1), COLUMNS, 256), Ok(()));
    assert_eq!(outcome(listed(0), COLUMNS, 256), Err(Rejection::OutOfRange));
    assert_eq!(outcome(listed(1), COLUMNS + 1, 256), Err(Rejection::OutOfRange));
}

#[test]
fn the_rows_between_a_querys_columns_get_no_term() {
    let columns = vec![(Scalar::ONE, 7), (Scalar::ONE, 7 + 100 * 256)];
    let leaf = FractionRow { counts: None, constant: Scalar::ONE, public: Public::Zero, columns };
    let (terms, _) = evaluate(&[leaf], &[Scalar::ONE; 8], Scalar::ONE, 256).unwrap();
    let places = terms.iter().map(|term| (term.matrix.sheet.first_row + term.first_line, term.lines.len()));
    assert_eq!(Vec::from_iter(places), [(7, 256), (7 + 100 * 256, 1)]);
}

#[test]
fn a_tree_without_room_for_a_row_is_rejected() {
    let mut transcript = FiatShamir::new(b"", b"", &[]);
    let outcome = argue_in_trees(&mut Channel::new(&mut transcript, None, 256, 0), &[], 0);
    assert_eq!(outcome, Err(Rejection::OutOfRange));
}
