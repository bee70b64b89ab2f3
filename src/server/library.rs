//! `LibraryService`.

use sidecad_features::Kind;
use sidecad_search::{Congruence, Mention, Occurrence, Scale, Signature};
use tonic::{Request, Response};

use super::convert::{self, timestamp};
use super::handlers::{Handlers, Reply};
use super::proto::library_service_server::LibraryService;
use super::proto::{self, *};
use crate::service::Result;
use crate::service::annotations::DrawingFile;
use crate::service::library::{
    Edit, Filter, Labels, ListedPart, LocatedOccurrence, Match, PartId, RegionParams, SearchParams, SearchTarget,
};
use crate::service::records::Naming;
use crate::store::ModelId;

#[tonic::async_trait]
impl LibraryService for Handlers {
    async fn add_parts(&self, request: Request<AddPartsRequest>) -> Reply<AddPartsResponse> {
        let AddPartsRequest {
            model_id,
            name,
            design_revision,
            tags,
            metadata,
            source,
            record,
            number,
            drawing,
            drawing_name,
        } = request.into_inner();
        let mut labels = Labels { name, design_revision, tags: tags.into_iter().collect(), metadata, source };
        let mut id = self.service.resolve_name(&model_id).await?;
        let mut reply = AddPartsResponse::default();
        let drawing = DrawingFile::given(drawing_name, drawing, None);
        if record || !number.is_empty() || drawing.is_some() {
            // What would be refused afterwards must leave no record.
            self.service.checked_labels(id, labels.clone()).await?;
            let has_drawing = drawing.is_some();
            let naming = Naming { number, label: labels.design_revision.clone(), drawing, is_optional: true };
            let mut added = self.service.add_revision(id, naming).await?;
            let warnings = std::mem::take(&mut added.warnings).into_iter();
            reply.diagnostics.extend(warnings.map(|message| Diagnostic { message, ..Default::default() }));
            id = added.id;
            if let Some(revision) = &added.revision {
                labels.design_revision.clone_from(&revision.label);
            }
            if has_drawing || added.revision.is_some() {
                reply.records.push(self.added(added).await?);
            }
        }
        let parts = self.service.add_parts(id, labels).await?;
        if !parts.added.is_empty() {
            reply.diagnostics.extend(self.omissions(id).await?);
        }
        let skipped = parts.skipped.iter().map(PartId::to_string).collect();
        Ok(Response::new(AddPartsResponse { added: converted(parts.added), skipped, ..reply }))
    }

    async fn list_parts(&self, request: Request<ListPartsRequest>) -> Reply<ListPartsResponse> {
        let ListPartsRequest { filter: wanted, page_size, page_token } = request.into_inner();
        let after = (!page_token.is_empty()).then(|| page_token.parse()).transpose()?;
        let page = self.service.list_parts(self.filter(wanted).await?, after, page_size).await?;
        Ok(Response::new(ListPartsResponse {
            parts: converted(page.parts),
            next_page_token: page.next.map(|bookmark| bookmark.to_string()).unwrap_or_default(),
            total_size: page.total as u32,
        }))
    }

    async fn get_part(&self, request: Request<GetPartRequest>) -> Reply<GetPartResponse> {
        let listed = self.service.part(request.get_ref().part_id.parse()?).await?;
        Ok(Response::new(GetPartResponse { part: Some(listed.into()) }))
    }

    async fn update_part(&self, request: Request<UpdatePartRequest>) -> Reply<UpdatePartResponse> {
        let UpdatePartRequest {
            part_id,
            name,
            design_revision,
            add_tags,
            remove_tags,
            set_metadata,
            remove_metadata,
            revision,
        } = request.into_inner();
        let edit = Edit { name, design_revision, add_tags, remove_tags, set_metadata, remove_metadata };
        let listed = self.service.update_part(part_id.parse()?, &edit, revision).await?;
        Ok(Response::new(UpdatePartResponse { part: Some(listed.into()) }))
    }

    async fn remove_part(&self, request: Request<RemovePartRequest>) -> Reply<RemovePartResponse> {
        let RemovePartRequest { part_id, revision } = request.into_inner();
        self.service.remove_part(part_id.parse()?, revision).await?;
        Ok(Response::new(RemovePartResponse {}))
    }

    async fn draw_thumbnail(&self, request: Request<DrawThumbnailRequest>) -> Reply<DrawThumbnailResponse> {
        let DrawThumbnailRequest { model_id: id, body, width, whole_model } = request.into_inner();
        Ok(Response::new(DrawThumbnailResponse {
            png: self
                .service
                .thumbnail(self.service.resolve(&id).await?, (!whole_model).then_some(body), width)
                .await?,
        }))
    }

    async fn search_parts(&self, request: Request<SearchPartsRequest>) -> Reply<SearchPartsResponse> {
        let SearchPartsRequest { model_id: id, body, limit, filter: wanted, ignore_scale, exhaustive } =
            request.into_inner();
        let search = SearchParams {
            model: self.service.resolve(&id).await?,
            body,
            limit,
            filter: self.filter(wanted).await?,
            scale: scale(ignore_scale),
            exhaustive,
        };
        let diagnostics = self.omissions(search.model).await?;
        let nearest = self.service.nearest_parts(search, |_| true).await?;
        Ok(Response::new(SearchPartsResponse {
            matches: converted(nearest.matches),
            body: nearest.body as u32,
            searched_parts: nearest.searched as u32,
            outdated_parts: nearest.outdated as u32,
            diagnostics,
        }))
    }

    async fn match_region(&self, request: Request<MatchRegionRequest>) -> Reply<MatchRegionResponse> {
        let request = request.into_inner();
        let search = RegionParams {
            model: self.service.resolve(&request.model_id).await?,
            faces: request.faces.into_iter().map(TryInto::try_into).collect::<Result<_>>()?,
            target: match &*request.target_model_id {
                "" => SearchTarget::Library(self.filter(request.filter).await?),
                target => SearchTarget::Model(self.service.resolve(target).await?),
            },
            weights: request
                .weights
                .map(|of| [of.shape, of.roughness, of.dimensional_tolerance, of.geometric_tolerance]),
            least_shape: request.min_shape_similarity,
            limit: request.limit,
        };
        let omissions = match search.target {
            SearchTarget::Model(target) => self.omissions(target).await?,
            SearchTarget::Library(_) => Vec::new(),
        };
        let found = self.service.match_region(search).await?;
        let message = "the search was cut short and may have missed an occurrence; ask for a higher similarity, fewer \
                       occurrences or fewer parts, or pick faces that touch";
        let cut_short = found.is_cut_short.then(|| Diagnostic { message: message.into(), ..Diagnostic::default() });
        Ok(Response::new(MatchRegionResponse {
            matches: converted(found.best),
            truncated: found.is_truncated,
            diagnostics: cut_short.into_iter().chain(omissions).collect(),
            outdated_parts: found.outdated as u32,
        }))
    }

    async fn list_families(&self, request: Request<ListFamiliesRequest>) -> Reply<ListFamiliesResponse> {
        let ListFamiliesRequest { filter: wanted, min_similarity, ignore_scale, limit } = request.into_inner();
        let groups =
            self.service.families(self.filter(wanted).await?, min_similarity, scale(ignore_scale), limit).await?;
        let member = |(listed, likeness): (ListedPart, f32)| FamilyMember {
            part: Some(listed.into()),
            similarity: rounded(likeness),
        };
        let families =
            groups.largest.into_iter().map(|family| PartFamily { members: family.into_iter().map(member).collect() });
        Ok(Response::new(ListFamiliesResponse {
            families: families.collect(),
            total_size: groups.total as u32,
            lone_parts: groups.lone as u32,
            outdated_parts: groups.outdated as u32,
        }))
    }

    async fn list_duplicates(&self, request: Request<ListDuplicatesRequest>) -> Reply<ListDuplicatesResponse> {
        let ListDuplicatesRequest { filter: wanted, include_mirror_images, limit } = request.into_inner();
        let groups = self.service.duplicates(self.filter(wanted).await?, include_mirror_images, limit).await?;
        let largest = groups.largest.into_iter();
        Ok(Response::new(ListDuplicatesResponse {
            groups: largest
                .map(|group| DuplicateGroup {
                    parts: converted(group.copies),
                    mirror_images: converted(group.mirror_images),
                })
                .collect(),
            total_size: groups.total as u32,
            outdated_parts: groups.outdated as u32,
        }))
    }

    async fn refresh_index(&self, _: Request<RefreshIndexRequest>) -> Reply<RefreshIndexResponse> {
        Ok(Response::new(RefreshIndexResponse { outdated_parts: self.service.refresh_index().await? as u32 }))
    }
}

impl Handlers {
    async fn omissions(&self, model: ModelId) -> Result<Vec<Diagnostic>> {
        Ok(self.service.model(model).await?.omissions.iter().map(Into::into).collect())
    }
}

impl Handlers {
    pub(super) async fn filter(&self, wanted: Option<PartFilter>) -> Result<Filter> {
        let PartFilter { text, tags, metadata, design_revision, part_class, model_id } = wanted.unwrap_or_default();
        let class = convert::part_class(part_class)?;
        let model = if model_id.is_empty() { None } else { Some(self.service.resolve_name(&model_id).await?) };
        Ok(Filter { text, tags, metadata, design_revision, class, model })
    }
}

fn scale(is_ignored: bool) -> Scale {
    if is_ignored { Scale::Ignored } else { Scale::Kept }
}

fn converted<From: Into<To>, To>(items: Vec<From>) -> Vec<To> {
    items.into_iter().map(Into::into).collect()
}

/// To six decimals, since the index holds single precision.
fn rounded(value: impl Into<f64>) -> f64 {
    (value.into() * 1e6).round() / 1e6
}

impl From<ListedPart> for LibraryPart {
    fn from(ListedPart { part, signature }: ListedPart) -> Self {
        let Labels { name, design_revision, tags, metadata, source } = part.labels.clone();
        let signature = signature.as_deref();
        let class = signature.and_then(Signature::class).map_or(proto::PartClass::Unspecified, Into::into);
        let size = signature.map(|signature| signature.stock.map(|size| (f64::from(size) * 1e3).round() / 1e3));
        Self {
            id: part.id.to_string(),
            name,
            product: part.product.clone(),
            design_revision,
            tags: tags.into_iter().collect(),
            metadata,
            model_id: part.model.to_string(),
            body: part.body as u32,
            body_count: part.body_count as u32,
            source,
            create_time: Some(timestamp(part.created)),
            revision: part.revision,
            part_class: class.into(),
            size: size.map(|[x, y, z]| Vector3 { x, y, z }),
            face_count: signature.map_or(0, |signature| signature.face_count() as u32),
            feature_count: signature.map_or(0, |signature| signature.feature_count),
        }
    }
}

impl From<Mention> for IndexedFeature {
    fn from(Mention { id, kind, faces }: Mention) -> Self {
        let kind_title = Kind::built_in(&kind).unwrap_or_else(|| Kind::Custom(kind.as_str().into())).title();
        Self { id, kind, faces, kind_title }
    }
}

impl From<Match> for PartMatch {
    fn from(Match { listed, likeness, explanation }: Match) -> Self {
        let congruence = match likeness.congruence {
            Congruence::Different => proto::Congruence::Different,
            Congruence::Copy => proto::Congruence::ExactCopy,
            Congruence::Mirror => proto::Congruence::MirrorImage,
        };
        let pair = |([query, part], similarity): ([Mention; 2], f64)| MatchedFeatures {
            query: Some(query.into()),
            part: Some(part.into()),
            similarity: rounded(similarity),
        };
        Self {
            name: listed.part.labels.name.clone(),
            similarity: rounded(likeness.similarity),
            part: Some(listed.into()),
            congruence: congruence.into(),
            scale: rounded(likeness.scale),
            feature_similarity: likeness.features.map(rounded),
            face_similarity: rounded(likeness.faces),
            descriptor_similarity: rounded(likeness.descriptors),
            cicirello_distance: explanation.cicirello_distance.map(rounded),
            common_features: explanation.common.into_iter().map(pair).collect(),
            missing_features: converted(explanation.missing),
            extra_features: converted(explanation.extra),
        }
    }
}

impl From<LocatedOccurrence> for RegionMatch {
    fn from(LocatedOccurrence { model, body, listed, occurrence }: LocatedOccurrence) -> Self {
        let Occurrence { similarity, scores: [shape, roughness, dimensional, geometric], pairs } = occurrence;
        let pair = |(source, target, similarity)| RegionFacePair { source, target, similarity: rounded(similarity) };
        Self {
            similarity,
            pairs: pairs.into_iter().map(pair).collect(),
            model_id: model.to_string(),
            body: body as u32,
            part: listed.map(Into::into),
            shape_similarity: shape,
            roughness_similarity: roughness,
            dimensional_tolerance_similarity: dimensional,
            geometric_tolerance_similarity: geometric,
        }
    }
}
