"""Kills workers at random while they share a queue. Each job adds a row with no unique key, so one that was applied
twice would show."""
import collections
import random
import time

from support.program import wait_until

Figures = collections.namedtuple("Figures", "jobs kills taken_over")


def run_trial(site, jobs, workers=4, seed=30):
    chance = random.Random(seed)
    # However unlucky a job is, it is not given up.
    site.configure("jobrunners=0\njobtries=1000")
    site.start_empty()
    site.write("pair.heitml", "<dbupdate>insert into notes values (<? ff.n>)</dbupdate><for i=1 to=20000></for>"
                              "<dbupdate>insert into notes values (<? -ff.n>)</dbupdate>")
    for start in range(0, jobs, 1000):
        site.output(f'<for n={start + 1} to={min(start + 1000, jobs)}><let enqueue("pair.heitml", {{n: n}})></for>')
    running, kills = [site.start_worker() for _ in range(workers)], 0

    def count(state):
        return site.rows(f"select count(*) from heitml_jobs where state like '{state}'")[0][0]

    try:
        deadline = time.monotonic() + 120 + jobs / 10
        while count("waiting") > 0 and time.monotonic() < deadline:
            for _ in range(5):
                time.sleep(chance.uniform(0, 0.1))
                index = chance.randrange(workers)
                if running[index].poll() is not None:
                    raise AssertionError(f"a worker ended by itself:\n{(site.path / 'workers.log').read_text()}")
                running[index].kill()
                running[index].wait()
                running[index], kills = site.start_worker(), kills + 1
        wait_until(lambda: time.sleep(0.2) or count("%") == 0, "all jobs are done")
    finally:
        for process in running:
            process.kill()
            process.wait()
    times = collections.Counter(site.notes())
    wrong = {n: times[n] for n in range(-jobs, jobs + 1) if times[n] != (n != 0)}
    if wrong:
        raise AssertionError(f"these rows were not written once: {wrong}")
    return Figures(jobs, kills, (site.path / "workers.log").read_text().count("worker ended before the job did"))
