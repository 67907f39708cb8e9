"""A search leaves the page's loop free, stops when asked, and never delivers a stale result."""

import asyncio

import pytest

import fuzzycream as fc
from fuzzycream.workbench.views import jobs
from samples import CASE


@pytest.fixture
def endless(ma, monkeypatch):
    """Bounds on so wide a box, with so much work allowed, that only a request ends the search."""
    monkeypatch.setattr(jobs.background_tasks, "create", asyncio.ensure_future)
    return lambda: fc.bounds(ma, CASE, within=20, work=1e3)


async def until(condition):
    async with asyncio.timeout(180):
        while not condition():
            await asyncio.sleep(0.005)


def test_stop_gives_the_best_result_so_far(endless):
    async def run(job, delivered):
        job.start(endless, delivered.append)
        await until(lambda: job.progress > 0)
        assert job.running and not delivered
        job.stop()
        await until(lambda: delivered)
        return job, *delivered

    job, found = asyncio.run(run(jobs.Job(), []))
    assert found.stopped and found.low <= 0.01 <= found.high and not job.running


def test_a_new_question_abandons_the_old(endless):
    async def run(job, delivered):
        job.start(endless, delivered.append)
        await until(lambda: job.progress > 0)
        job.start(lambda: fc.load_model("absent"), delivered.append)
        await until(lambda: delivered)
        return delivered

    # `asyncio.run` waits for its threads, so this also shows that the old search ended.
    (refusal,) = asyncio.run(run(jobs.Job(), []))
    assert isinstance(refusal, fc.FuzzyCreamError) and "absent" in str(refusal)
