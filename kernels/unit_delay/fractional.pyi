from bnb.kernels.runtime.control import Control
from bnb.kernels.unit_delay.prefix import OwnedPrefix

def refutes(node: OwnedPrefix, target: int, steps: int, control: Control) -> bool: ...
