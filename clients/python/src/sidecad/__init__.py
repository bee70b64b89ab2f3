"""A client of the sidecad daemon. The messages and enums are in `sidecad.v1`.

client = sidecad.Client()
features = client.recognise(model_id=client.upload("part.step").id).features
"""

from sidecad import v1
from sidecad.client import Client
from sidecad.errors import Error

__all__ = ["Client", "Error", "v1"]
