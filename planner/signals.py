"""How the inventory tells planning of a change, without importing it. All are sent inside the transaction."""

from django.dispatch import Signal

#: Sent with `topologies`, those that an import or an edit concerns; `changed`, those among them whose plant,
#: links or routes are new; the `updating.Update`; and the risk groups that it has `dropped`. A dry run then
#: rolls it all back. A receiver returns a list of warnings.
inventory_stored = Signal()

#: Each is sent with `topologies`: that have been archived, have been brought back, or are about to be deleted.
archived, restored, deleting = Signal(), Signal(), Signal()
