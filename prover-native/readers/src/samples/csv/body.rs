//! Decides which lines of a table are rows, and keeps count of the others.

use std::collections::BTreeMap;

use super::{
    cell::is_value,
    layout::Layout,
    records::{Record, Records},
};
use crate::{
    message::{Reading, at_line, count},
    samples::{Content, Request, columns::Columns},
    text::line_ends,
};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    Row,
    /// A row whose values are all missing.
    EmptyRow,
    /// A row of numbers that equals a header of numbers.
    RowLikeHeader,
    /// It may be a row whose values are all missing, or a spreadsheet's padding.
    Padding,
    Comment,
    /// It is as wide as a row, and starts in a column of text.
    CommentLikeRow,
    RepeatedHeader,
    /// A title, the header or a blank line.
    Other,
}

impl Kind {
    pub fn is_row(self) -> bool {
        matches!(self, Self::Row | Self::EmptyRow | Self::RowLikeHeader)
    }
}

pub struct Body<'a> {
    text: &'a str,
    layout: &'a Layout<'a>,
    width: usize,
    starts_with_categories: bool,
    /// Whether the first column holds text, and only the bound names leave it out.
    starts_with_unused_text: bool,
    all_may_be_missing: bool,
    /// The lines of the header or else the first row, of the first row, and of the last cell that is not empty.
    top_line: usize,
    first_line: usize,
    last_line: usize,
}

impl<'a> Body<'a> {
    /// Refuses too many rows before any takes memory.
    pub fn new(
        text: &'a str,
        layout: &'a Layout<'a>,
        (width, columns): (usize, &Columns),
        request: &Request,
    ) -> Reading<Self> {
        let is_padding = |c: char| c.is_whitespace() || c == '"' || c == char::from(layout.delimiter);
        let (filled, padding) = text.split_at(text.trim_end_matches(is_padding).len());
        let first_line = layout.first_rows.first().map_or(usize::MAX, |row| row.line);
        let first_input = columns.inputs.iter().position(|&column| column == 0);
        let body = Self {
            text,
            layout,
            width,
            starts_with_categories: first_input.and_then(|at| request.contents.get(at))
                == Some(&Content::Text),
            starts_with_unused_text: columns.is_unused(0)
                && layout.first_rows.iter().any(|row| !is_value(row.cell(0))),
            all_may_be_missing: request.all_may_be_missing(),
            top_line: layout.header.as_ref().map_or(first_line, |header| header.line),
            first_line,
            last_line: line_ends(filled) + 1,
        };
        if request.check_rows(body.last_line + line_ends(padding)).is_err() {
            let rows = body.lines().flatten().filter(|(kind, _)| kind.is_row());
            rows.enumerate().try_for_each(|(at, _)| request.check_rows(at + 1))?;
        }
        Ok(body)
    }

    pub fn lines(&self) -> impl Iterator<Item = Reading<(Kind, Record<'a>)>> {
        let records = Records::new(self.text, self.layout.delimiter).keeping_blanks(self.all_may_be_missing);
        records.map(|record| record.map(|record| (self.kind(&record), record)))
    }

    fn kind(&self, record: &Record) -> Kind {
        let header = self.layout.header.as_ref();
        if record.cells.is_empty() {
            self.kind_of_blank(record)
        } else if header.is_some_and(|header| header.line == record.line) {
            Kind::Other
        } else if self.layout.comments.include(record) {
            self.kind_of_marked(record)
        } else if record.line < self.first_line {
            Kind::Other
        } else if header.is_some_and(|header| header.cells == record.cells) {
            if record.filled().any(is_value) { Kind::RowLikeHeader } else { Kind::RepeatedHeader }
        } else {
            Kind::Row
        }
    }

    /// An owner must not drop the rows of `# 1` by leaving out that category, nor unnoticed by leaving out its column.
    fn kind_of_marked(&self, record: &Record) -> Kind {
        match record.line > self.top_line && record.width >= self.width.max(2) {
            true if self.starts_with_categories => Kind::Row,
            true if self.starts_with_unused_text => Kind::CommentLikeRow,
            _ => Kind::Comment,
        }
    }

    fn kind_of_blank(&self, record: &Record) -> Kind {
        let has_cells = record.width > 1 || record.text.contains('"');
        let is_above_header = self.layout.header.is_some() && record.line < self.top_line;
        if has_cells && (self.top_line..self.last_line).contains(&record.line) {
            Kind::EmptyRow
        } else if (has_cells || self.width == 1) && !is_above_header {
            Kind::Padding
        } else {
            Kind::Other
        }
    }
}

/// For each kind of line that occurs, the first such line and their number.
#[derive(Default)]
pub struct Tally(BTreeMap<Kind, (usize, usize)>);

impl Tally {
    pub fn add(&mut self, kind: Kind, line: usize) {
        let (_, lines) = self.0.entry(kind).or_insert((line, 0));
        *lines += 1;
    }

    pub fn notes(&self) -> impl Iterator<Item = String> {
        self.0.iter().filter_map(|(kind, &(first, lines))| {
            let (rows, empty_rows) = (count(lines, "row"), count(lines, "empty row"));
            Some(match kind {
                Kind::Row | Kind::Other => return None,
                Kind::Comment => format!("skipped {}", count(lines, "comment")),
                Kind::CommentLikeRow => at_line(
                    first,
                    format_args!(
                        "skipped {} as wide as a row; to keep a row that starts with `# `, put that cell in quotes",
                        count(lines, "comment")
                    ),
                ),
                Kind::RepeatedHeader => format!("skipped {}", count(lines, "repeated header")),
                Kind::RowLikeHeader => at_line(first, format_args!("read {rows} with the header's numbers")),
                Kind::EmptyRow => at_line(first, format_args!("read {empty_rows} as missing values")),
                Kind::Padding => at_line(
                    first,
                    format_args!("skipped {empty_rows}; for a row of missing values, write nan in a cell"),
                ),
            })
        })
    }
}
