//! What a part is called at the head of a document.

use super::annotations::Sources;
use super::records::plain;
use super::{Result, Service};
use crate::store::ModelId;

impl Service {
    /// Of a body's part, or of the whole model: from its record, or else its drawing or its file. What is not known is
    /// empty.
    pub(super) async fn number_and_revision(
        &self,
        id: ModelId,
        body: Option<usize>,
        sources: &Sources,
    ) -> Result<(String, String)> {
        let model = self.model(id).await?;
        // An assembly's number is not that of each of its parts.
        if let Some(own) = self.revision(id).await?.filter(|_| body.is_none() || model.parts.len() == 1) {
            return Ok((own.number.clone(), own.label.clone()));
        }
        let part = match (body, &model.parts[..]) {
            (Some(body), _) => model.part_of(body),
            (None, [only]) => only,
            (None, _) => return Ok(Default::default()),
        };
        let drawn = sources.drawing.as_ref().map(|it| &it.reading);
        let drawn = drawn.filter(|it| it.body.is_some_and(|body| part.bodies.contains(&body)));
        Ok(match drawn.filter(|it| !it.is_in_doubt && !it.number.is_empty()) {
            Some(drawn) => (drawn.number.clone(), drawn.revision.clone()),
            None => (part.product.number.clone(), plain(&part.product.revision)),
        })
    }
}
