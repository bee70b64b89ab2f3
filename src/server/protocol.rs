//! The protocol's description of itself, from which the gateway, health and access control are derived.

use std::collections::HashMap;
use std::sync::LazyLock;

use prost_reflect::{DescriptorPool, MethodDescriptor};
use prost_types::method_options::IdempotencyLevel;

use crate::service::Role;
use crate::service::routes::LARGEST_FILE;

/// The most bytes in one message of a request: as is usual in gRPC, with a drawing, for a route problem, and for a job.
pub const LONGEST_MESSAGE: usize = 4 << 20;
pub const LONGEST_WITH_DRAWING: usize = sidecad_drawing::pdf::LARGEST_FILE + LONGEST_MESSAGE;
pub const LONGEST_PROBLEM: usize = LARGEST_FILE + (1 << 20);
pub const LONGEST_JOB: usize = 64 << 20;

const DESCRIPTORS: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/bare-descriptors.bin"));

pub static POOL: LazyLock<DescriptorPool> =
    LazyLock::new(|| DescriptorPool::decode(DESCRIPTORS).expect("the build wrote valid descriptors"));

static METHODS: LazyLock<HashMap<String, MethodDescriptor>> = LazyLock::new(|| {
    let methods = POOL.services().flat_map(|service| service.methods().collect::<Vec<_>>());
    methods.map(|method| (format!("/{}/{}", method.parent_service().full_name(), method.name()), method)).collect()
});

/// The RPC at a path such as `/sidecad.v1.ModelService/Inspect`.
pub fn method(path: &str) -> Option<&'static MethodDescriptor> {
    METHODS.get(path)
}

/// In no order.
pub fn paths() -> impl Iterator<Item = &'static str> {
    METHODS.keys().map(String::as_str)
}

pub fn writes(method: &MethodDescriptor) -> bool {
    let options = method.method_descriptor_proto().options.as_ref();
    options.is_none_or(|options| options.idempotency_level() != IdempotencyLevel::NoSideEffects)
}

/// The least role that a call needs in its project; none for the one call that is about no project.
pub fn role(method: &MethodDescriptor) -> Option<Role> {
    match (method.parent_service().name(), method.name()) {
        ("AccessService", "GetCaller") => None,
        ("AccessService", _) => Some(Role::Admin),
        // Whether it writes is known only once the file is in; its handler decides.
        ("ModelService", "UploadModel") => Some(Role::Read),
        _ => Some(if writes(method) { Role::Write } else { Role::Read }),
    }
}

pub fn longest_request(method: &MethodDescriptor) -> usize {
    match method.parent_service().name() {
        "RouteService" => LONGEST_PROBLEM,
        "JobService" => LONGEST_JOB,
        "AnnotationService" | "LibraryService" | "PlanService" | "RecordService" => LONGEST_WITH_DRAWING,
        _ => LONGEST_MESSAGE,
    }
}
