"""Puts six talks into three slots of two rooms, and names the wishes that cannot be met."""

import satmax

talks, slots = ["Parsing", "Caching", "Testing", "Graphs", "Types", "Proofs"], ["9:00", "11:00", "14:00"]
audience = {"Ada": ["Parsing", "Types", "Proofs"], "Bo": ["Caching", "Graphs", "Proofs"], "Cy": ["Graphs", "Types"]}
early_risers = {"Parsing": 2, "Types": 3, "Graphs": 4}

model = satmax.Model()
at = {(talk, slot): model.variable((talk, slot)) for talk in talks for slot in slots}
for talk in talks:
    model.add_hard(satmax.exactly(1, [at[talk, slot] for slot in slots]), label=f"{talk} is given once")
for slot in slots:
    model.add_hard(satmax.at_most(2, [at[talk, slot] for talk in talks]), label=f"two rooms at {slot}")
for person, wanted in audience.items():
    no_clash = satmax.all_of(satmax.at_most(1, [at[talk, slot] for talk in wanted]) for slot in slots)
    model.add_soft(no_clash, 5, label=f"{person} can hear {', '.join(wanted)}")
for talk, weight in early_risers.items():
    model.add_soft(at[talk, "9:00"], weight, label=f"{talk} is at 9:00")

result = satmax.solve(model, time_limit=10)
for slot in slots:
    print(f"{slot:>5}", *(talk for talk in talks if result[talk, slot]), sep="  ")
print(f"Status: {result.status}. It costs {result.cost}, and no timetable can cost less than {result.lower_bound}.")
print("Wishes not met:", *result.violated, sep="\n  ")
