//! `QueryService`.

mod graphs;
mod language;

use futures_util::TryStreamExt;
use sidecad_query::{Instance, Program};
use tonic::codegen::BoxStream;
use tonic::{Request, Response, Status};

use super::handlers::{Handlers, Reply};
use super::proto::query_service_server::QueryService;
use super::proto::*;
use crate::service::queries::{Checked, QueryResult, Source, StoredQuery};

#[tonic::async_trait]
impl QueryService for Handlers {
    type QueryLibraryStream = BoxStream<QueryLibraryResponse>;

    async fn describe_query_language(
        &self,
        _: Request<DescribeQueryLanguageRequest>,
    ) -> Reply<DescribeQueryLanguageResponse> {
        Ok(Response::new(language::describe()))
    }

    async fn check_query(&self, request: Request<CheckQueryRequest>) -> Reply<CheckQueryResponse> {
        let Checked { text, query, entities, program } =
            self.service.check_query(Source::read(request.into_inner().query)?).await?;
        Ok(Response::new(CheckQueryResponse {
            problems: program.err().into_iter().flatten().map(Into::into).collect(),
            text,
            entities: entities.into_iter().map(|(id, entity)| (id, QueryEntity::from(entity).into())).collect(),
            uses: query.uses().into_iter().collect(),
            graph: Some(query.into()),
        }))
    }

    async fn run_query(&self, request: Request<RunQueryRequest>) -> Reply<RunQueryResponse> {
        let RunQueryRequest { model_id: id, query, body, survivors_of } = request.into_inner();
        let id = self.service.resolve(&id).await?;
        let program = self.service.compile_query(Source::read(query)?).await?;
        Ok(Response::new(self.service.run_query(id, body, program, &survivors_of).await?.into()))
    }

    async fn query_library(&self, request: Request<QueryLibraryRequest>) -> Reply<Self::QueryLibraryStream> {
        let QueryLibraryRequest { query, with_empty, filter: wanted } = request.into_inner();
        let filter = self.filter(wanted).await?;
        let program = self.service.compile_query(Source::read(query)?).await?;
        let replies =
            self.service.clone().query_library(filter, program).map_err(Status::from).map_ok(|(listed, answer)| {
                let (result, error) = match answer {
                    Ok(answer) => (answer.into(), String::new()),
                    Err(error) => (
                        RunQueryResponse { model_id: listed.part.model.to_string(), ..Default::default() },
                        error.to_string(),
                    ),
                };
                let (name, part_id) = (listed.part.labels.name.clone(), listed.part.id.to_string());
                QueryLibraryResponse { name, result: Some(result), error, part_id }
            });
        let is_wanted = move |reply: &QueryLibraryResponse| {
            let has_instances = reply.result.as_ref().is_some_and(|result| !result.instances.is_empty());
            std::future::ready(with_empty || has_instances || !reply.error.is_empty())
        };
        Ok(Response::new(Box::pin(replies.try_filter(is_wanted))))
    }

    async fn save_query(&self, request: Request<SaveQueryRequest>) -> Reply<SaveQueryResponse> {
        let SaveQueryRequest { name, query, replace, revision, kind } = request.into_inner();
        let saved = self.service.save_query(&name, Source::read(query)?, kind.as_deref(), replace, revision).await?;
        Ok(Response::new(SaveQueryResponse { query: Some(with_text(&saved)) }))
    }

    async fn get_query(&self, request: Request<GetQueryRequest>) -> Reply<GetQueryResponse> {
        Ok(Response::new(GetQueryResponse {
            query: Some(with_text(self.service.definitions().await?.saved(&request.get_ref().name)?)),
        }))
    }

    async fn list_queries(&self, _: Request<ListQueriesRequest>) -> Reply<ListQueriesResponse> {
        let queries = self.service.definitions().await?.queries.values().map(|saved| summary(saved)).collect();
        Ok(Response::new(ListQueriesResponse { queries }))
    }

    async fn register_query(&self, request: Request<RegisterQueryRequest>) -> Reply<RegisterQueryResponse> {
        let RegisterQueryRequest { name, kind, revision } = request.into_inner();
        let saved = self.service.register_query(&name, &kind, revision).await?;
        Ok(Response::new(RegisterQueryResponse { query: Some(with_text(&saved)) }))
    }

    async fn delete_query(&self, request: Request<DeleteQueryRequest>) -> Reply<DeleteQueryResponse> {
        self.service.delete_query(&request.get_ref().name, request.get_ref().revision).await?;
        Ok(Response::new(DeleteQueryResponse {}))
    }
}

fn summary(StoredQuery { name, query, kind, revision, .. }: &StoredQuery) -> SavedQuery {
    let description = query.description.clone();
    SavedQuery { name: name.clone(), text: String::new(), description, kind: kind.clone(), revision: *revision }
}

fn with_text(saved: &StoredQuery) -> SavedQuery {
    SavedQuery { text: saved.text.clone(), ..summary(saved) }
}

impl From<QueryResult> for RunQueryResponse {
    fn from(QueryResult { id, model, program, bodies }: QueryResult) -> Self {
        let nodes = program.nodes.iter().enumerate().map(|(index, node)| {
            let of_bodies = bodies.iter().map(|(body, outcome)| (*body, &outcome.nodes[index]));
            QueryNodeReport {
                id: node.id.clone(),
                operation: node.operation.clone(),
                line: node.line,
                entity: QueryEntity::from(node.entity).into(),
                kept: of_bodies.clone().map(|(_, (kept, _))| *kept as u32).sum(),
                survivors: of_bodies
                    .filter_map(|(body, (_, all))| Some(instance(&program, body, all.as_ref()?)))
                    .collect(),
            }
        });
        let instances = bodies
            .iter()
            .flat_map(|(body, outcome)| outcome.instances.iter().map(|found| instance(&program, *body, found)));
        Self {
            model_id: id.to_string(),
            instances: instances.collect(),
            nodes: nodes.collect(),
            rejected_count: bodies.iter().map(|(_, outcome)| outcome.rejected as u32).sum(),
            measure_units: program.measure_units().map(|unit| crate::server::proto::Unit::from(unit).into()).collect(),
            measure_names: program.measure_names().map(Into::into).collect(),
            diagnostics: model.diagnostics.iter().map(Into::into).collect(),
        }
    }
}

fn instance(program: &Program, body: usize, found: &Instance) -> QueryInstance {
    let measures = program.measure_names().zip(&found.measures);
    QueryInstance {
        body: body as u32,
        faces: found.faces.clone(),
        edges: found.edges.clone(),
        vertices: found.vertices.iter().map(|&point| point.into()).collect(),
        measures: measures.filter_map(|(name, &value)| Some((name.to_owned(), value?))).collect(),
        frame: found.frame.map(Into::into),
    }
}
