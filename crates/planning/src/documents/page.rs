//! What the printed pages share: their style, their head, and the way that they write figures.

use minijinja::value::Serde;
use minijinja::{Environment, context};
use serde::Serialize;
use sidecad_base::units::number;

use super::heading::Heading;
use crate::plan::{Plan, Warning};
use crate::wording::capitalised;

/// One HTML file. `template` follows the common head, and knows `content` as `page`.
pub fn render(title: &str, template: &str, heading: &Heading, plan: &Plan, content: &impl Serialize) -> String {
    let mut environment = Environment::new();
    environment.add_filter("figure", |value: f64, decimals: usize| number(value, decimals));
    environment.add_filter("fixed", |value: f64, decimals: usize| format!("{value:.decimals$}"));
    environment.add_filter("sentence", |text: String| capitalised(&text));
    let values = context! {
        title => title,
        heading => Serde(heading),
        plan => Serde(plan),
        page => Serde(content),
        part => part_title(heading),
        alloy => plan.material.given.as_deref().unwrap_or(&plan.material.name),
        stock => plan.stock.title(),
        verified => plan.is_verified(),
        version => env!("CARGO_PKG_VERSION"),
    };
    // The name's ending makes the template escape every value.
    environment
        .render_named_str("page.html", &[include_str!("head.html"), template].concat(), values)
        .expect("the template suits every plan")
}

/// With a notice above its heading. No text stays none.
pub fn page_with_notice(page: &str, notice: &str) -> String {
    let alarm = Environment::new()
        .render_named_str("notice.html", r#"<h1 class="alarm">{{ notice }}</h1>"#, context! { notice })
        .expect("the template suits every text");
    page.replacen("<h1>", &format!("{alarm}\n<h1>"), 1)
}

fn part_title(Heading { part_number, revision, .. }: &Heading) -> String {
    let part = if part_number.is_empty() { "Unnamed part" } else { part_number };
    if revision.is_empty() { part.into() } else { format!("{part}, revision {revision}") }
}

/// All but the notice of the material, which stands in the head.
pub fn warnings(plan: &Plan) -> impl Iterator<Item = &Warning> {
    plan.notes.warnings.iter().filter(|warning| Some(&warning.message) != plan.material.notice.as_ref())
}
