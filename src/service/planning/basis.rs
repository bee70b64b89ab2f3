//! What a plan was made from, by which it is seen to be stale.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use sidecad_planning::shop::JOB_SHOP;

use super::shops::{DEFAULT, SHOPS};
use crate::service::{Error, Result, Service};
use crate::store::ModelId;

/// How many callouts a cause names.
const MOST_NAMED: usize = 6;

#[derive(Clone, Serialize, Deserialize)]
pub struct Basis {
    /// Each callout of the body, with a hash of the faces that have it.
    annotations: BTreeMap<String, String>,
    /// The callouts that the plan warned of, with their counts. To dismiss one changes nothing, but a new one does.
    open: BTreeMap<String, usize>,
    shop: ShopOfPlan,
    /// A hash of what the shop says, whatever its comments and layout.
    shop_content: String,
}

#[derive(Clone, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum ShopOfPlan {
    Stored(String),
    /// It came with the request, and cannot change.
    File,
    /// It was not noted, so a change to any counts.
    Unknown,
}

impl Basis {
    pub fn hash(&self) -> String {
        blake3::hash(serde_json::json!(self).to_string().as_bytes()).to_hex()[..32].into()
    }

    fn causes(&self, now: &Self) -> Vec<String> {
        let [before, after] = [&self.annotations, &now.annotations];
        let added = after.keys().filter(|text| !before.contains_key(*text)).map(|text| format!("`{text}` was added"));
        let changed = before.iter().filter_map(|(text, faces)| match after.get(text) {
            None => Some(format!("`{text}` was removed")),
            Some(own) => (own != faces).then(|| format!("`{text}` is on other faces")),
        });
        let open = now.open.iter().filter(|&(subject, count)| self.open.get(subject) < Some(count));
        let open = open.map(|(subject, _)| format!("{subject} is open"));
        let mut changes = Vec::from_iter(changed.chain(added).chain(open));
        if let more @ 1.. = changes.len().saturating_sub(MOST_NAMED) {
            changes.splice(MOST_NAMED.., [format!("and {more} more")]);
        }
        let mut causes = Vec::new();
        if !changes.is_empty() {
            causes.push(format!("the annotations have changed: {}", changes.join(", ")));
        }
        if self.shop_content != now.shop_content {
            causes.push(match &self.shop {
                ShopOfPlan::Stored(name) => format!("the shop `{name}` has changed"),
                ShopOfPlan::File | ShopOfPlan::Unknown => "a shop has changed, which may be this plan's".into(),
            });
        }
        causes
    }
}

impl Service {
    pub(super) async fn basis(&self, id: ModelId, body: usize, shop: ShopOfPlan) -> Result<Basis> {
        let mut faces = BTreeMap::<_, Vec<_>>::new();
        let (layer, (sources, _)) = tokio::try_join!(self.layer(id), self.sources(id))?;
        for group in layer.groups().iter().filter(|group| group.body.is_none_or(|own| own == body)) {
            for callout in group.callouts {
                // No face has the number 0, which so stands for the whole part.
                faces.entry(callout.to_string()).or_default().extend(if group.faces.is_empty() {
                    &[0]
                } else {
                    &group.faces[..]
                });
            }
        }
        let mut open = BTreeMap::new();
        let of_drawing = sources.drawing_warnings(body).map(|it| format!("the warning `{it}`"));
        for subject in sources.open(&layer, body).into_iter().map(|it| it.subject).chain(of_drawing) {
            *open.entry(subject).or_default() += 1;
        }
        let hashed = |(text, mut faces): (String, Vec<u64>)| {
            faces.sort_unstable();
            (text, blake3::hash(format!("{faces:?}").as_bytes()).to_hex()[..16].into())
        };
        let shops = match &shop {
            ShopOfPlan::Stored(name) => Vec::from_iter(self.document(SHOPS, name).await?),
            ShopOfPlan::File => Vec::new(),
            ShopOfPlan::Unknown => self.store()?.documents(SHOPS, "", u32::MAX).await?,
        };
        let is_of_default = match &shop {
            ShopOfPlan::Stored(name) => name == DEFAULT,
            ShopOfPlan::File => false,
            ShopOfPlan::Unknown => true,
        };
        let mut files = BTreeMap::from_iter(is_of_default.then(|| (DEFAULT.to_owned(), JOB_SHOP.into())));
        files.extend(shops.into_iter().filter_map(|shop| Some((shop.name, shop.content?))));
        let mut content = blake3::Hasher::new();
        for file in files.into_values() {
            content.update(self.shop_content(file).await?.as_bytes());
        }
        Ok(Basis {
            annotations: faces.into_iter().map(hashed).collect(),
            open,
            shop,
            shop_content: content.finalize().to_string(),
        })
    }

    /// Empty if the plan is good.
    pub(super) async fn stale_causes(&self, id: ModelId, body: usize, then: &Basis) -> Result<Vec<String>> {
        match self.basis(id, body, then.shop.clone()).await {
            // What is damaged, or from a newer replica, holds up this plan alone.
            Err(Error::NotPossible(cause) | Error::BadRequest(cause)) => Ok(vec![cause]),
            now => Ok(then.causes(&now?)),
        }
    }
}
