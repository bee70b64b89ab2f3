//! One side from one viewpoint, and where its items show.

use std::collections::{BTreeMap, BTreeSet};

use sidecad_base::cancel::{Cancel, Cancelled};
use sidecad_brep::geometry::{Aabb, Frame, Point, Uv};
use sidecad_brep::model::NodeId;

use crate::balloons::{MARGIN, Pointer};
use crate::canvas::{Canvas, SUPERSAMPLING};
use crate::image::Image;
use crate::spots::{self, Spot};
use crate::subject::Subject;

/// In pixels: a picture's width, and its greatest height.
const WIDTH: f64 = 800.0;
const GREATEST_HEIGHT: f64 = 640.0;

/// One of the two. Both are in the same coordinates.
pub struct Side<'a> {
    pub subjects: Vec<Subject<'a>>,
    pub items: Vec<Item>,
}

/// Something that gets a balloon. It may be on both sides, under one number.
pub struct Item {
    pub number: usize,
    /// Each is a place among the subjects, and a logical face of that at its first place.
    pub faces: Vec<(usize, NodeId)>,
    /// Where its balloon points if none of them can be drawn.
    pub point: Point,
}

/// How both sides are laid on their pictures.
pub struct Projection {
    pub camera: Frame,
    /// In the camera's coordinates, what is in the middle of the picture.
    centre: Point,
    /// Pixels to a millimetre.
    scale: f64,
    pub size: [usize; 2],
}

impl Projection {
    /// `share` is of the full size.
    pub(super) fn fit(sides: &[Side; 2], camera: Frame, share: f64, cancel: &Cancel) -> Result<Self, Cancelled> {
        let mut bounds = Aabb::EMPTY;
        for side in sides {
            for subject in &side.subjects {
                cancel.check()?;
                bounds = bounds.join(&Aabb::of(subject.places.iter().flat_map(|it| subject.points_in(&camera, it))));
            }
            bounds = bounds.join(&Aabb::of(side.items.iter().map(|item| Point::from(camera.local(&item.point)))));
        }
        if !bounds.is_finite() {
            bounds = Aabb::around(Point::origin(), 1.0);
        }
        let extent = (bounds.max - bounds.min).xy().map(|length| length.max(f64::EPSILON));
        let scale = Uv::new(WIDTH, GREATEST_HEIGHT).add_scalar(-2.0 * MARGIN).component_div(&extent).min();
        let size = [WIDTH, scale * extent.y + 2.0 * MARGIN].map(|length| (share * length).ceil() as usize);
        Ok(Self { camera, centre: bounds.centre(), scale: share * scale, size })
    }

    /// From the camera's coordinates to the canvas's.
    fn to_canvas(&self, point: Point) -> Point {
        let offset = (point - self.centre) * self.scale;
        let [width, height] = self.size.map(|length| length as f64);
        Point::new(width / 2.0 + offset.x, height / 2.0 - offset.y, offset.z) * SUPERSAMPLING as f64
    }

    /// Of a point in the model's coordinates. One that a broken face has left undefined is put in the middle.
    fn pixel(&self, point: &Point) -> Uv {
        let local = Some(Point::from(self.camera.local(point))).filter(|local| local.iter().all(|it| it.is_finite()));
        self.to_canvas(local.unwrap_or(self.centre)).coords.xy() / SUPERSAMPLING as f64
    }
}

impl Side<'_> {
    /// Of each subject.
    pub(super) fn first_regions(&self) -> Vec<u32> {
        let (mut first_regions, mut region) = (Vec::new(), 1);
        for subject in &self.subjects {
            first_regions.push(region);
            region = subject.places.iter().fold(region, |region, _| subject.region_after(region));
        }
        first_regions
    }

    pub(super) fn paint(
        &self,
        projection: &Projection,
        is_drawn: impl Fn(u32) -> bool,
        cancel: &Cancel,
    ) -> Result<Canvas, Cancelled> {
        let mut canvas = Canvas::new(projection.size[0], projection.size[1]);
        for (subject, mut region) in self.subjects.iter().zip(self.first_regions()) {
            for place in &subject.places {
                cancel.check()?;
                let points = Vec::from_iter(subject.points_in(&projection.camera, place));
                subject.paint(&mut canvas, &points, |point| projection.to_canvas(point), region, None, &is_drawn);
                region = subject.region_after(region);
            }
        }
        Ok(canvas)
    }
}

impl Item {
    pub(super) fn regions(&self, first_regions: &[u32]) -> impl Iterator<Item = u32> {
        self.faces.iter().map(|&(subject, node)| first_regions[subject] + node.0)
    }

    /// The clearest of its faces' spots.
    fn spot(&self, first_regions: &[u32], of_regions: &BTreeMap<u32, Spot>) -> Option<Spot> {
        self.regions(first_regions).filter_map(|region| of_regions.get(&region).copied()).max_by_key(|it| it.clearance)
    }
}

/// One side from one viewpoint.
pub struct Shot {
    pub image: Image,
    /// By number, the clearest spot of each item that shows.
    pub spots: BTreeMap<usize, Spot>,
    /// In pixels, where each row of what is drawn begins and ends.
    pub outline: Vec<Uv>,
}

impl Shot {
    pub(super) fn take(side: &Side, projection: &Projection, cancel: &Cancel) -> Result<Self, Cancelled> {
        let (canvas, first_regions) = (side.paint(projection, |_| true, cancel)?, side.first_regions());
        let regions = canvas.regions();
        let of_regions = spots::clearest(&regions, canvas.width());
        let spots = side.items.iter().filter_map(|item| Some((item.number, item.spot(&first_regions, &of_regions)?)));
        let mut outline = Vec::new();
        for (row, samples) in regions.chunks(canvas.width()).enumerate() {
            let ends = [samples.iter().position(|&it| it != 0), samples.iter().rposition(|&it| it != 0)];
            outline
                .extend(ends.into_iter().flatten().map(|end| Uv::new(end as f64, row as f64) / SUPERSAMPLING as f64));
        }
        Ok(Self { image: canvas.to_image(), spots: spots.collect(), outline })
    }

    /// Draws the faces of some items through what is in front of them, and gives a pointer to each.
    pub(super) fn show_hidden(
        &mut self,
        side: &Side,
        items: &[&Item],
        projection: &Projection,
        cancel: &Cancel,
    ) -> Result<Vec<Pointer>, Cancelled> {
        if items.is_empty() {
            return Ok(Vec::new());
        }
        let first_regions = side.first_regions();
        let regions = BTreeSet::from_iter(items.iter().flat_map(|item| item.regions(&first_regions)));
        let canvas = side.paint(projection, |region| regions.contains(&region), cancel)?;
        self.image.show_through(&canvas.to_image());
        let of_regions = spots::clearest(&canvas.regions(), canvas.width());
        let pointer = |item: &&Item| {
            let spot = item.spot(&first_regions, &of_regions);
            let spot = spot.as_ref().map_or_else(|| projection.pixel(&item.point), pixel_of);
            Pointer { number: item.number, spot, is_hidden: true }
        };
        Ok(items.iter().map(pointer).collect())
    }
}

pub fn pixel_of(spot: &Spot) -> Uv {
    Uv::new(spot.column as f64 + 0.5, spot.row as f64 + 0.5) / SUPERSAMPLING as f64
}
