//! Between a query and its message.

use sidecad_query::{Condition, Entity, Measure, Node, Parameter, Problem, Query};

use crate::server::proto::{
    QueryEntity, QueryGraph, QueryMeasure, QueryNode, QueryParameter, QueryProblem, QuerySource, query_source,
};
use crate::service::queries::{Form, Source};
use crate::service::{Error, Result};

impl Source {
    pub(super) fn read(source: Option<QuerySource>) -> Result<Self> {
        let QuerySource { form, companions, parameters } = source.unwrap_or_default();
        let form =
            match form.ok_or_else(|| Error::BadRequest("a query needs a text, a graph or a saved name".into()))? {
                query_source::Form::Text(text) => Form::Text(text),
                query_source::Form::Graph(graph) => Form::Graph(graph.into()),
                query_source::Form::Saved(name) => Form::Saved(name),
            };
        Ok(Self { form, companions, parameters })
    }
}

impl From<QueryGraph> for Query {
    fn from(graph: QueryGraph) -> Self {
        let parameter = |QueryParameter { name, default_value, comment }| Parameter {
            name,
            default: default_value,
            comment,
            line: 0,
        };
        let node = |QueryNode { id, operation, inputs, settings, comment }| Node {
            id,
            operation,
            inputs,
            settings,
            comment,
            line: 0,
        };
        let measure = |QueryMeasure { name, expression, comment }| Measure { name, expression, comment, line: 0 };
        Self {
            description: graph.description,
            parameters: graph.parameters.into_iter().map(parameter).collect(),
            nodes: graph.nodes.into_iter().map(node).collect(),
            result: graph.result,
            grouping: graph.grouping,
            result_line: 0,
            remarks: graph.remarks,
            measures: graph.measures.into_iter().map(measure).collect(),
            conditions: graph.conditions.into_iter().map(|expression| Condition { expression, line: 0 }).collect(),
        }
    }
}

impl From<Query> for QueryGraph {
    fn from(query: Query) -> Self {
        let parameter =
            |Parameter { name, default, comment, .. }| QueryParameter { name, default_value: default, comment };
        let node = |Node { id, operation, inputs, settings, comment, .. }| QueryNode {
            id,
            operation,
            inputs,
            settings,
            comment,
        };
        let measure = |Measure { name, expression, comment, .. }| QueryMeasure { name, expression, comment };
        Self {
            description: query.description,
            parameters: query.parameters.into_iter().map(parameter).collect(),
            nodes: query.nodes.into_iter().map(node).collect(),
            result: query.result,
            grouping: query.grouping,
            remarks: query.remarks,
            measures: query.measures.into_iter().map(measure).collect(),
            conditions: query.conditions.into_iter().map(|condition| condition.expression).collect(),
        }
    }
}

impl From<Entity> for QueryEntity {
    fn from(entity: Entity) -> Self {
        match entity {
            Entity::Shell => Self::Shell,
            Entity::Face => Self::Face,
            Entity::Loop => Self::Loop,
            Entity::Edge => Self::Edge,
            Entity::Vertex => Self::Vertex,
        }
    }
}

impl From<Problem> for QueryProblem {
    fn from(Problem { message, line, node, suggestion, .. }: Problem) -> Self {
        Self { message, line, node, suggestion }
    }
}
