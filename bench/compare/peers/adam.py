"""The assortment model in PyTorch: Adam on fresh batches in single precision, with a falling learning rate."""

import numpy as np
import torch
from sampling import Array, Params, Sample

torch.set_num_threads(1)

BATCH = 32
RATE = 0.04


def assortment(p: Params, sample: Sample) -> Array:
    """Spends the whole budget by rescaling the orders, since a projection would not suit Adam's own scaling."""
    price, cost, mean, sd = (torch.tensor(p[name], dtype=torch.float32) for name in ("price", "cost", "mean", "sd"))
    budget, batch = float(p["budget"][0]), min(BATCH, sample.size)
    steps = sample.size // batch
    random = torch.Generator().manual_seed(sample.seed)
    share = torch.full_like(mean, budget / float(cost @ mean), requires_grad=True)
    adam = torch.optim.Adam([share], betas=(0.8, 0.99))
    for k in range(steps):
        adam.param_groups[0]["lr"] = RATE * (1 - k / steps) ** 2
        adam.zero_grad()
        order = share * mean
        order = order * (budget / (cost @ order))
        demand = torch.addcmul(mean, sd, torch.randn(batch, len(mean), generator=random))
        # With the budget spent, the most profit is the least revenue lost to shortage.
        (torch.relu(demand - order).mean(dim=0) @ price).backward()
        adam.step()
        with torch.no_grad():
            share.clamp_(min=0)
    plan = share.detach().numpy().astype(np.float64) * p["mean"]
    return plan * (budget / (p["cost"] @ plan))
