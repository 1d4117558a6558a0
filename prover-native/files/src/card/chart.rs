//! A bar chart as an SVG file, for hosts that show pictures but run no script.

use super::text::html_text;

/// Lengths are in pixels.
const BAR_WIDTH: usize = 360;
const MARGIN: usize = 16;
const PANEL_WIDTH: usize = BAR_WIDTH + 2 * MARGIN;
/// A name with its number, and the bar under them.
const LINE_HEIGHT: usize = 40;
const TITLE_HEIGHT: usize = 28;
const AXIS_HEIGHT: usize = 28;
const LEGEND_HEIGHT: usize = 24;
const NAME_WIDTH: usize = 175;
const LONGEST_NAME: usize = 20;
const PANELS_ACROSS: usize = 2;

/// Green is for what is certified, which comes first: a high rate is neither good nor bad.
const GREEN: &str = "#11623a";
const BLUE: &str = "#1d4f91";
const GREY: &str = "#526072";

pub(super) struct Panel {
    pub title: &'static str,
    /// One for each name.
    pub bars: Vec<Bar>,
}

pub(super) struct Bar {
    /// The least and the most that a share of 1 can be. It is solid up to the first, and striped up to the second.
    pub range: Option<[f64; 2]>,
    pub words: String,
}

/// It has a ground of its own, since a picture cannot tell a dark page from a light one.
pub(super) fn svg(names: &[&str], panels: &[Panel]) -> String {
    let panel_height = TITLE_HEIGHT + names.len() * LINE_HEIGHT + AXIS_HEIGHT;
    let width = panels.len().min(PANELS_ACROSS) * PANEL_WIDTH;
    let mut height = panels.len().div_ceil(PANELS_ACROSS) * panel_height;
    let mut drawn = String::new();
    for (place, panel) in panels.iter().enumerate() {
        let (x, y) = (place % PANELS_ACROSS * PANEL_WIDTH + MARGIN, place / PANELS_ACROSS * panel_height);
        let colour = if place == 0 { GREEN } else { BLUE };
        drawn += &format!("<g transform=\"translate({x} {y})\">\n{}</g>\n", panel.svg(names, colour));
    }
    let mut ranges = panels.iter().flat_map(|panel| &panel.bars).filter_map(|bar| bar.range);
    if ranges.any(|[low, high]| low < high) {
        let legend = "A rate is at least its solid bar, and may reach anywhere into the stripes.";
        drawn += &format!("<text x=\"{MARGIN}\" y=\"{}\" fill=\"{GREY}\">{legend}</text>\n", height + 10);
        height += LEGEND_HEIGHT;
    }
    format!(
        r##"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}"
  font-family="system-ui, Helvetica, Arial, sans-serif" font-size="13" fill="#16202e">
<pattern id="stripes" width="5" height="5" patternUnits="userSpaceOnUse" patternTransform="rotate(45)">
<rect width="2" height="5" fill="{BLUE}"/></pattern>
<rect width="{width}" height="{height}" rx="6" fill="#fff"/>
{drawn}</svg>
"##
    )
}

impl Panel {
    fn svg(&self, names: &[&str], colour: &str) -> String {
        let mut drawn = format!("<text y=\"22\" font-weight=\"bold\">{}</text>\n", self.title);
        for (line, (name, bar)) in names.iter().zip(&self.bars).enumerate() {
            let y = TITLE_HEIGHT + line * LINE_HEIGHT;
            drawn += &format!("<g transform=\"translate(0 {y})\">{}</g>\n", bar.svg(name, colour));
        }
        let y = TITLE_HEIGHT + names.len() * LINE_HEIGHT + 14;
        for (x, anchor, tick) in
            [(0, "start", "0"), (BAR_WIDTH / 2, "middle", "50%"), (BAR_WIDTH, "end", "100%")]
        {
            drawn += &format!(
                r#"<text x="{x}" y="{y}" text-anchor="{anchor}" font-size="11" fill="{GREY}">{tick}</text>"#
            );
        }
        drawn
    }
}

impl Bar {
    /// The name's own viewport clips it, so that it cannot paint over a number.
    fn svg(&self, name: &str, colour: &str) -> String {
        let mut drawn = format!(
            r#"<svg width="{NAME_WIDTH}" height="19"><text y="14">{}</text></svg><text x="{BAR_WIDTH}" y="14" text-anchor="end">{}</text>"#,
            shortened(name),
            self.words
        );
        if let Some([low, high]) = self.range {
            for (share, fill) in [(1.0, "#e3e8ef"), (high, "url(#stripes)"), (low, colour)] {
                let width = share * BAR_WIDTH as f64;
                drawn += &format!(r#"<rect y="20" width="{width:.1}" height="13" fill="{fill}"/>"#);
            }
        }
        drawn
    }
}

fn shortened(name: &str) -> String {
    let mut short: String = name.chars().take(LONGEST_NAME).collect();
    if short.len() < name.len() {
        short.push('…');
    }
    // XML has no way to write these two.
    html_text(&short.replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}"))
}
