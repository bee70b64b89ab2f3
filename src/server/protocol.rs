//! The protocol's description of itself, from which the gateway, health and access control are derived.

use std::collections::HashMap;
use std::sync::LazyLock;

use prost_reflect::{DescriptorPool, DynamicMessage, MessageDescriptor, MethodDescriptor, SerializeOptions};
use serde::{Serialize, Serializer};

use super::proto;

pub static POOL: LazyLock<DescriptorPool> =
    LazyLock::new(|| DescriptorPool::decode(proto::DESCRIPTORS).expect("the build wrote valid descriptors"));

/// The RPC at a path such as `/sidecad.v1.ModelService/Inspect`.
pub fn method(path: &str) -> Option<&'static MethodDescriptor> {
    static METHODS: LazyLock<HashMap<String, MethodDescriptor>> = LazyLock::new(|| {
        let methods = POOL.services().flat_map(|service| service.methods().collect::<Vec<_>>());
        methods.map(|method| (format!("/{}/{}", method.parent_service().full_name(), method.name()), method)).collect()
    });
    METHODS.get(path)
}

/// A message that serialises as proto3 JSON, default values included.
pub struct Json(DynamicMessage);

impl Json {
    pub fn decode(descriptor: MessageDescriptor, encoded: impl bytes::Buf) -> Result<Self, prost::DecodeError> {
        DynamicMessage::decode(descriptor, encoded).map(Self)
    }
}

impl Serialize for Json {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.0.serialize_with_options(serializer, &SerializeOptions::new().skip_default_fields(false))
    }
}
