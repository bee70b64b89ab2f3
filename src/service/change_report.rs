//! A comparison as a page for a change order.

use std::sync::Arc;

use sidecad_compare::{Account, Report, ReportSide, RoutingSection};

use super::pictures::viewing_frame;
use super::planning::Routing;
use super::{Compared, MeshQuality, Result, Service};

impl Service {
    /// In HTML. `uncompared` is as in [`Report`], and the names are those of the reference and the target.
    pub async fn change_report(
        &self,
        compared: Arc<Compared>,
        account: Account,
        uncompared: Vec<String>,
        routing: Option<Routing>,
        [reference_name, target_name]: [String; 2],
    ) -> Result<String> {
        let sides =
            [self.report_side(&compared, 0, reference_name).await?, self.report_side(&compared, 1, target_name).await?];
        let routing =
            routing.map(|it| RoutingSection { shop: it.shop, quantity: it.quantity, lines: it.change.summary });
        let write = self.workers.run(move |cancel| {
            let Compared { subjects: [reference, target], comparison, bodies, tolerances, units, .. } = &*compared;
            let report = Report {
                subjects: [reference, target],
                sides,
                is_of_lone_bodies: bodies.is_some(),
                comparison,
                account: &account,
                uncompared,
                routing,
                frame: viewing_frame(&reference.model, &reference.features[bodies.unwrap_or_default()[0]]),
                tolerances: *tolerances,
                units: *units,
            };
            Ok(report.to_html(cancel)?)
        });
        write.await
    }

    async fn report_side(&self, compared: &Compared, side: usize, name: String) -> Result<ReportSide> {
        let (id, body) = (compared.ids[side], compared.bodies.map(|bodies| bodies[side]));
        let (sources, _) = self.sources(id).await?;
        let (number, revision) = self.number_and_revision(id, body, &sources).await?;
        let model = &compared.subjects[side].model;
        let meshes = self.meshes(id, model, body.map(|body| body as u32), MeshQuality::FOR_PICTURES).await?;
        Ok(ReportSide { name, id: id.to_string(), number, revision, meshes })
    }
}
