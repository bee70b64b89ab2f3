//! Pins, bans and edits, which are typed as `key=value,key=value`.

use std::str::FromStr;

use plan_edit::Change;

use crate::server::proto::{AddedOperation, PlanChoice, PlanEdit, plan_edit};

/// A comma starts the next field only before a key, since a scheme's name and a side may hold commas.
fn split<'a>(text: &'a str, example: &str) -> Result<Vec<(&'a str, String)>, String> {
    let mut fields = Vec::<(&str, String)>::new();
    for piece in text.split(',') {
        let key = piece.split_once('=').filter(|(key, _)| !key.trim().contains(' '));
        match (key, fields.last_mut()) {
            (Some((key, value)), _) => fields.push((key.trim(), value.into())),
            (None, None | Some(("op", _))) if piece.trim() == "remove" => fields.push(("remove", String::new())),
            (None, Some((_, value))) => *value += &format!(",{piece}"),
            (None, None) => return Err(format!("write it as {example}")),
        }
    }
    Ok(fields)
}

pub fn choice(text: &str) -> Result<PlanChoice, String> {
    let mut choice = PlanChoice::default();
    for (key, value) in split(text, "machine=VMC3, or feature=ID,side=+Z")? {
        let field = match key {
            "feature" => &mut choice.feature_id,
            "step" => &mut choice.step,
            "scheme" => &mut choice.scheme,
            "machine" => &mut choice.machine,
            "tool" => &mut choice.tool,
            "side" => &mut choice.side,
            _ => return Err(format!("`{key}` is none of feature, step, scheme, machine, tool and side")),
        };
        *field = value.trim().into();
    }
    Ok(choice)
}

pub fn edit(text: &str) -> Result<PlanEdit, String> {
    const FORMS: &str = "op=50 with one of remove, minutes=, tool= and after=; or as after=50,add=WORDS with machine=, minutes= and cost=";
    let mut fields = split(text, FORMS)?;
    let mut take = |key: &str| {
        let place = fields.iter().position(|(own, _)| *own == key)?;
        Some(fields.remove(place).1.trim().to_owned())
    };
    let edit = if let Some(description) = take("add") {
        let added = AddedOperation {
            after: figure(&take("after").ok_or("say which operation it follows, as in after=50")?)?,
            description,
            work_centre: take("machine").unwrap_or_default(),
            minutes: take("minutes").map_or(Ok(0.0), |it| figure(&it))?,
            cost: take("cost").map_or(Ok(0.0), |it| figure(&it))?,
        };
        Some((0, Change::Add(added)))
    } else {
        let change = if let Some(minutes) = take("minutes") {
            Some(Change::Minutes(figure(&minutes)?))
        } else if let Some(after) = take("after") {
            Some(Change::After(figure(&after)?))
        } else {
            take("tool").map(Change::Tool).or_else(|| take("remove").map(|_| Change::Remove(true)))
        };
        take("op").map(|number| figure(&number)).transpose()?.zip(change)
    };
    let (operation, change) = edit.filter(|_| fields.is_empty()).ok_or_else(|| format!("write it as {FORMS}"))?;
    Ok(PlanEdit { operation, change: Some(change), ..PlanEdit::default() })
}

fn figure<T: FromStr>(text: &str) -> Result<T, String> {
    text.parse().map_err(|_| format!("`{text}` is not a number of the kind that is needed here, such as 50 or 2.5"))
}
