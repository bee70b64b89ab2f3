//! Clients that write without a pause, and the record of what they were told is done.

use std::collections::BTreeSet;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use tokio::task::JoinSet;
use tonic::transport::Channel;
use tonic::{Code, Status};

use super::eventually;
use crate::support::daemon::proto::face_ref::Name;
use crate::support::daemon::proto::model_service_client::ModelServiceClient;
use crate::support::daemon::proto::template_service_client::TemplateServiceClient;
use crate::support::daemon::proto::*;
use crate::support::fixture_text;

/// The writes that the daemon has acknowledged.
#[derive(Clone, Default)]
pub struct Ledger {
    models: BTreeSet<String>,
    templates: BTreeSet<String>,
    deleted: BTreeSet<String>,
    /// Models whose deletion was asked for, whether or not an answer came.
    maybe_deleted: BTreeSet<String>,
    rounds: usize,
}

impl Ledger {
    fn acknowledged(&self) -> usize {
        self.models.len() + self.templates.len() + self.deleted.len()
    }

    /// No longer expects the models whose deletion was asked for by the time of a later ledger.
    pub fn less_deletions_of(self, later: &Self) -> Self {
        Self { maybe_deleted: later.maybe_deleted.clone(), ..self }
    }

    /// Each model must be read from its file, so the daemon should have a cold cache.
    pub async fn check(&self, channel: &Channel) {
        let mut models = ModelServiceClient::new(channel.clone());
        for id in self.models.difference(&self.maybe_deleted) {
            let reply = models.inspect(InspectRequest { model_id: id.clone(), ..Default::default() }).await;
            assert_eq!(reply.unwrap().get_ref().faces.len(), 9);
        }
        for id in &self.deleted {
            let reply = models.get_model(GetModelRequest { model_id: id.clone(), ..Default::default() }).await;
            assert_eq!(reply.unwrap_err().code(), Code::NotFound);
        }
        let stored = TemplateServiceClient::new(channel.clone()).list_templates(ListTemplatesRequest {}).await.unwrap();
        let stored = stored.into_inner().templates.into_iter().map(|template| template.kind).collect();
        assert!(!self.templates.is_empty() && self.templates.is_subset(&stored));
    }
}

pub struct Load {
    ledger: Arc<Mutex<Ledger>>,
    clients: JoinSet<()>,
}

impl Load {
    pub fn start(channel: &Channel, ledger: Ledger) -> Self {
        let ledger = Arc::new(Mutex::new(ledger));
        let client = |_| {
            let (channel, ledger) = (channel.clone(), ledger.clone());
            async move {
                for _ in 0..2000 {
                    if round(&channel, &ledger).await.is_err() {
                        tokio::time::sleep(Duration::from_millis(20)).await;
                    }
                }
            }
        };
        Self { clients: (0..4).map(client).collect(), ledger }
    }

    pub fn ledger(&self) -> Ledger {
        self.ledger.lock().unwrap().clone()
    }

    /// Waits until so many more writes have been acknowledged.
    pub async fn wait_for(&self, writes: usize) {
        let wanted = self.ledger().acknowledged() + writes;
        eventually(async || (self.ledger.lock().unwrap().acknowledged() >= wanted).then_some(())).await;
    }

    pub async fn stop(mut self) -> Ledger {
        self.clients.shutdown().await;
        self.ledger()
    }
}

/// Uploads a new file and teaches a template from it. Every third round then deletes it.
async fn round(channel: &Channel, ledger: &Mutex<Ledger>) -> Result<(), Status> {
    let number = {
        let mut ledger = ledger.lock().unwrap();
        ledger.rounds += 1;
        ledger.rounds
    };
    let mut models = ModelServiceClient::new(channel.clone());
    let chunk = fixture_text("sharp").replacen("DATA;", &format!("DATA; /* {number} */"), 1).into();
    let uploaded = models.upload_model(tokio_stream::once(UploadModelRequest { name: "part".into(), chunk })).await?;
    let id = uploaded.into_inner().model.unwrap().id;
    assert!(ledger.lock().unwrap().models.insert(id.clone()));

    let faces = (0..2).map(|index| FaceRef { name: Some(Name::Index(index)), ..Default::default() }).collect();
    let kind = format!("kind_{number}");
    let request = TeachRequest { model_id: id.clone(), faces, kind: kind.clone(), ..Default::default() };
    TemplateServiceClient::new(channel.clone()).teach(request).await?;
    ledger.lock().unwrap().templates.insert(kind);

    if number % 3 == 0 {
        ledger.lock().unwrap().maybe_deleted.insert(id.clone());
        models.delete_model(DeleteModelRequest { model_id: id.clone(), force: false }).await?;
        ledger.lock().unwrap().deleted.insert(id);
    }
    Ok(())
}
