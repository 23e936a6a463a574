"""Functions for workers to run. They live here because a worker must be able to import them."""

import os
import time

from satmax.search.board import Rewrite


def echo(parent, count):
    while count:
        for message in parent.receive():
            parent.send(message)
            count -= 1


def tick(parent):
    while True:
        parent.send(os.getpid())
        time.sleep(0.002)


def stall_in_a_message(parent):
    parent.send("whole")
    os.write(0, (1000).to_bytes(4) + b"part")
    time.sleep(100)


def fail(parent):
    parent.send("last words")
    raise MemoryError


def improve_on_the_parent(task, pause):
    while task.best.assignment is None or not task.best.fixed:
        pause()
    task.report.statistics["heard"] = task.best.cost
    task.offer(~task.best.assignment)
    task.prove(task.best.cost)


def lose_an_assignment(task, pause):
    task.offer([True, True])
    task.rely_on(Rewrite("the form", lambda assignment: None))


def wait(task, pause):
    while True:
        pause()
