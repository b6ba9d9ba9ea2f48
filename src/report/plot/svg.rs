//! The little of SVG that the plots need. All text is escaped.

use crate::report::numbers::float;

pub const WIDTH: f64 = 720.0;
pub const INK: &str = "#222222";
pub const FAINT: &str = "#dddddd";
/// Okabe and Ito's colours, which stay apart under colour blindness.
pub const COLOURS: [&str; 6] = [
    "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9",
];
/// A generous width for one character of a label.
pub const CHARACTER_WIDTH: f64 = 7.0;

pub type Point = [f64; 2];

#[derive(Clone, Copy)]
pub enum Anchor {
    Start,
    Middle,
    End,
}

/// One picture, with coordinates from its top left corner.
pub struct Panel {
    height: f64,
    body: String,
}

fn escaped(text: &str) -> String {
    let escape = |character: char| match character {
        '&' | '<' | '>' | '"' | '\'' => format!("&#{};", u32::from(character)),
        _ if character.is_control() => '\u{fffd}'.into(),
        _ => character.into(),
    };
    text.chars().map(escape).collect()
}

fn listed(points: &[Point]) -> String {
    let pairs: Vec<String> = points
        .iter()
        .map(|[x, y]| format!("{x:.2},{y:.2}"))
        .collect();
    pairs.join(" ")
}

impl Panel {
    pub fn new(title: &str, height: f64) -> Self {
        let body = format!(
            "<text x=\"16\" y=\"26\" font-size=\"15\" font-weight=\"bold\">{}</text>\n",
            escaped(title)
        );
        Self { height, body }
    }

    pub fn text(&mut self, [x, y]: Point, anchor: Anchor, text: &str) {
        let anchor = ["start", "middle", "end"][anchor as usize];
        self.body += &format!(
            "<text x=\"{x:.2}\" y=\"{y:.2}\" text-anchor=\"{anchor}\">{}</text>\n",
            escaped(text)
        );
    }

    pub fn line(&mut self, points: &[Point], colour: &str, width: f64) {
        self.body += &format!(
            "<polyline points=\"{}\" fill=\"none\" stroke=\"{colour}\" stroke-width=\"{width}\"/>\n",
            listed(points)
        );
    }

    pub fn dashes(&mut self, points: &[Point], colour: &str) {
        self.body += &format!(
            "<polyline points=\"{}\" fill=\"none\" stroke=\"{colour}\" stroke-dasharray=\"6 4\"/>\n",
            listed(points)
        );
    }

    /// A filled dot stands for what is proved, and a hollow one for an estimate.
    pub fn dot(&mut self, [x, y]: Point, colour: &str, is_filled: bool) {
        let fill = if is_filled { colour } else { "white" };
        self.body += &format!(
            "<circle cx=\"{x:.2}\" cy=\"{y:.2}\" r=\"4\" fill=\"{fill}\" stroke=\"{colour}\" stroke-width=\"1.5\"/>\n"
        );
    }

    pub fn polygon(&mut self, points: &[Point], colour: &str) {
        self.body += &format!(
            "<polygon points=\"{}\" fill=\"{colour}\" fill-opacity=\"0.35\" stroke=\"{INK}\" stroke-width=\"0.5\" stroke-linejoin=\"round\"/>\n",
            listed(points)
        );
    }
}

/// A linear map from values to one coordinate of the picture.
pub struct Axis {
    values: [f64; 2],
    ends: [f64; 2],
}

impl Axis {
    /// The axis from one end to the other that shows all the values, with room to spare.
    pub fn covering(values: impl IntoIterator<Item = f64>, ends: [f64; 2]) -> Self {
        /// The share of the range that is left free at each end.
        const ROOM: f64 = 0.06;
        /// Labels could not tell apart the ends of a narrower range, relative to its size.
        const NARROWEST: f64 = 1e-4;
        let widen = |[least, most]: [f64; 2], value: f64| [least.min(value), most.max(value)];
        let [least, most] = values
            .into_iter()
            .fold([f64::INFINITY, f64::NEG_INFINITY], widen);
        let size = least.abs().max(most.abs());
        let values = match most - least {
            range if range > NARROWEST * size => [least - ROOM * range, most + ROOM * range],
            _ if size > 0.0 && size.is_finite() => [least - ROOM * size, most + ROOM * size],
            _ => [-1.0, 1.0],
        };
        Self { values, ends }
    }

    pub fn place(&self, value: f64) -> f64 {
        let ([least, most], [start, end]) = (self.values, self.ends);
        start + (value - least) / (most - least) * (end - start)
    }

    /// Round values at least `finest` apart, each with its place and its label.
    pub fn ticks(&self, finest: f64) -> Vec<(f64, String)> {
        const MOST_TICKS: usize = 8;
        let [least, most] = self.values;
        let rough = ((most - least) / MOST_TICKS as f64).max(finest);
        let power = 10_f64.powf(rough.log10().floor());
        let step = [1.0, 2.0, 5.0]
            .map(|digit| digit * power)
            .into_iter()
            .find(|&step| step >= rough)
            .unwrap_or(10.0 * power);
        let values = (0..=MOST_TICKS).map(|index| ((least / step).ceil() + index as f64) * step);
        values
            .filter(|&value| value <= most)
            .map(|value| (self.place(value), float(value)))
            .collect()
    }
}

/// The panels one below another.
pub fn document(panels: &[Panel]) -> String {
    let (mut body, mut height) = (String::new(), 0.0);
    for panel in panels {
        body += &format!(
            "<g transform=\"translate(0 {height})\">\n{}</g>\n",
            panel.body
        );
        height += panel.height;
    }
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{WIDTH}\" height=\"{height}\" viewBox=\"0 0 {WIDTH} {height}\" \
         font-family=\"sans-serif\" font-size=\"12\" fill=\"{INK}\">\n<rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n{body}</svg>\n"
    )
}
