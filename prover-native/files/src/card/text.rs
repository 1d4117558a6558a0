//! The card's page and its two snippets.

use panda_verifier::{format::Fingerprint, report::Report, statement::escape};

use super::{BADGE, COMMITMENT, PAGE, Verified, address::Address, groups};

/// Marks a page as ours, and so as one that may be replaced.
pub(super) const GENERATOR: &str = r#"<meta name="generator" content="panda card" />"#;
/// A larger certificate gets its summary and this many of its claims.
const CLAIMS_LISTED: usize = 3;

pub(super) struct Text<'a> {
    pub title: Option<&'a str>,
    pub fingerprint: Fingerprint,
    pub architecture: &'a str,
    /// Each with its published name.
    pub certificates: Vec<(&'a str, &'a Verified)>,
    pub card: Address,
    pub viewer: Address,
}

impl Text<'_> {
    pub fn page(&self) -> String {
        let named = |title| format!("Certificates for “{}”", html_text(title));
        let heading = self.title.map_or("Certificates for a model".into(), named);
        let widgets =
            self.widgets(&Address::default(), |name| format!(r#"<a href="{name}">Download {name}</a>"#));
        let viewer = &self.viewer;
        format!(
            r#"<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8" />
<meta name="viewport" content="width=device-width, initial-scale=1" />
<meta name="color-scheme" content="light dark" />
{GENERATOR}
<title>{heading}</title>
<link rel="icon" href="{viewer}icon.svg" />
<link rel="stylesheet" href="{viewer}page.css" />
<script type="module" src="{viewer}widget.js"></script>
</head>
<body>
<header>
<p class="brand"><img src="{viewer}icon.svg" alt="" width="28" height="28" /> PANDA</p>
<h1>{heading}</h1>
</header>
<main>
{widgets}</main>
<footer>
<p>A certificate is a zero-knowledge proof about the model in <a href="{COMMITMENT}">{COMMITMENT}</a>, whose
weights stay private. Checking it here needs JavaScript, and a web server rather than a folder on disk.</p>
</footer>
</body>
</html>
"#
        )
    }

    pub fn html(&self) -> String {
        let card = &self.card;
        let widgets = self
            .widgets(card, |_| format!(r#"<a href="{card}{PAGE}">Open this model's PANDA certificate</a>"#));
        format!("<script type=\"module\" src=\"{}widget.js\"></script>\n{widgets}", self.viewer.or(card))
    }

    /// It states what the owner claims, and leaves the verdict to the reader's browser.
    pub fn markdown(&self) -> String {
        let Self { card, fingerprint, .. } = self;
        let model = self.title.map_or("this model".into(), markdown_text);
        let certificates = self.certificates.iter().map(|(name, one)| self.list_item(name, &one.report));
        let tables =
            self.certificates.iter().filter_map(|(name, one)| groups::markdown(name, &one.report, card));
        format!(
            "## PANDA certificates\n\n\
             [![PANDA proof: check it in your browser]({card}{BADGE})]({card}{PAGE})\n\n\
             These zero-knowledge proofs about {model} keep its weights private. \
             Follow the badge to check them yourself.\n\n\
             {}\n\
             Architecture: {}.\n\n\
             Fingerprint of [the commitment]({card}{COMMITMENT}): `{fingerprint}`\n\n\
             The owner chose the claims, their inputs and all names. \
             A certificate does not show that a service runs this model, or anything about other inputs.\n{}",
            certificates.collect::<String>(),
            self.architecture,
            tables.collect::<String>(),
        )
    }

    fn list_item(&self, name: &str, report: &Report) -> String {
        let mut item =
            format!("- [`{name}`]({}{name}): {}.\n", self.card, markdown_sentence(&report.summary));
        item += &format!("  - {}\n", report.bar());
        if !report.scope.is_empty() {
            let sentences: Vec<_> = report.scope.iter().map(|sentence| markdown_sentence(sentence)).collect();
            item += &format!("  - {}\n", sentences.join(" "));
        }
        if let Some(data) = report.data_fingerprint {
            item += &format!(
                "  - Fingerprint of the sealed data: `{data}`. The owner chose this seal; compare it with the \
                 one that the data's holder published.\n"
            );
        }
        for claim in report.claims.iter().take(CLAIMS_LISTED) {
            let standing = match (claim.certified, claim.boxes) {
                (false, _) => " (not certified)".into(),
                (true, Some(boxes)) => format!(" (proved in {boxes} hidden boxes)"),
                (true, None) => String::new(),
            };
            item += &format!(
                "  - Claim {}{standing}: {}\n",
                code_span(&claim.name),
                markdown_sentence(&claim.statement)
            );
        }
        if report.claims.len() > CLAIMS_LISTED {
            item += &format!("  - The viewer lists {} more.\n", report.claims.len() - CLAIMS_LISTED);
        }
        item
    }

    fn widgets(&self, folder: &Address, link: impl Fn(&str) -> String) -> String {
        let widget = |&(name, Verified { report, by, .. }): &(&str, &Verified)| {
            let data = report.data_fingerprint.map(|data| format!("\n  data-fingerprint=\"{data}\""));
            let by = by.as_deref().map(|column| format!(" by=\"{}\"", attribute(column)));
            format!(
                "<panda-verifier commitment=\"{folder}{COMMITMENT}\" certificate=\"{folder}{name}\"\n  \
                 fingerprint=\"{}\"{}{}>\n  {}\n</panda-verifier>\n",
                self.fingerprint,
                data.unwrap_or_default(),
                by.unwrap_or_default(),
                link(name)
            )
        };
        self.certificates.iter().map(widget).collect()
    }
}

/// The browser must read back the very name, so nothing is spelt out here as it is in text.
fn attribute(text: &str) -> String {
    let is_plain = |c: char| c.is_ascii_alphanumeric() || " _-.".contains(c);
    text.chars().map(|c| if is_plain(c) { c.into() } else { format!("&#{};", u32::from(c)) }).collect()
}

pub(super) fn html_text(text: &str) -> String {
    escape(text).replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

/// A left-to-right mark follows each quoted name that may run the other way, and so could reorder what follows it.
pub(super) fn markdown_sentence(text: &str) -> String {
    let write = |(index, part): (usize, &str)| match (index % 2, part.is_ascii()) {
        (0, _) => markdown_text(part),
        (_, true) => format!("\"{}\"", markdown_text(part)),
        (_, false) => format!("\"{}\"&lrm;", code_span(part)),
    };
    text.split('"').enumerate().map(write).collect()
}

/// Backslashes would not do: hosts turn `:emoji:` and `www.` into pictures and links even after them.
pub(super) fn markdown_text(text: &str) -> String {
    let is_plain = |c: char| c.is_ascii_alphanumeric() || " ,.;()%-/'\"+=".contains(c);
    let could_link = text.contains("//") || text.to_ascii_lowercase().contains("www.");
    if text.chars().all(is_plain) && !could_link { text.into() } else { code_span(text) }
}

fn code_span(text: &str) -> String {
    let longest_run = text.split(|c| c != '`').map(str::len).max().unwrap_or(0);
    let fence = "`".repeat(longest_run + 1);
    // Markdown takes one space off both ends, if both have one.
    let is_spaced = text.starts_with(' ') && text.ends_with(' ');
    let padding = if longest_run > 0 || text.is_empty() || is_spaced { " " } else { "" };
    format!("{fence}{padding}{}{padding}{fence}", escape(text))
}
