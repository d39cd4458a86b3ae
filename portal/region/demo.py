"""The example region: south central Pennsylvania. Coordinates are rounded from HIFLD's hospital list."""

from datetime import datetime

from portal.region.models import Agency, Center, County, Division, Hospital, Region
from portal.region.services import store

HOSPITALS = [
    ("Capital", "Cumberland", "Carlisle Regional Medical Center", 40.183, -77.224),
    ("Capital", "Cumberland", "Holy Spirit Hospital", 40.254, -76.922),
    ("Capital", "Dauphin", "Harrisburg Hospital", 40.258, -76.881),
    ("Capital", "Dauphin", "Community General Osteopathic Hospital", 40.284, -76.816),
    ("Capital", "Dauphin", "M.S. Hershey Medical Center", 40.264, -76.675),
    ("East", "Lancaster", "Community Hospital", 40.132, -76.312),
    ("East", "Lancaster", "Ephrata Community Hospital", 40.187, -76.182),
    ("East", "Lancaster", "Lancaster General Hospital", 40.047, -76.304),
    ("East", "Lancaster", "Lancaster Regional Medical Center", 40.041, -76.321),
    ("East", "Lebanon", "Good Samaritan Hospital", 40.336, -76.416),
    ("South", "York", "Hanover General Hospital", 39.809, -76.983),
    ("South", "York", "Memorial Hospital", 39.967, -76.693),
    ("South", "York", "York Hospital", 39.946, -76.719),
    ("West", "Adams", "Gettysburg Hospital", 39.824, -77.234),
    ("West", "Franklin", "Chambersburg Hospital", 39.934, -77.646),
    ("West", "Franklin", "Waynesboro Hospital", 39.752, -77.568),
    ("Neighbors", "Berks", "Reading Hospital", 40.331, -75.950),
    ("Neighbors", "Berks", "St. Joseph's Hospital", 40.375, -75.978),
    ("Neighbors", "Montgomery", "Pottstown Memorial Medical Center", 40.243, -75.612),
    ("Neighbors", "Centre", "Mount Nittany Medical Center", 40.819, -77.843),
]
TRAUMA_CENTERS = {"M.S. Hershey Medical Center", "Lancaster General Hospital", "York Hospital"}


def load(now: datetime) -> None:
    Region(pk=1, name="South Central Pennsylvania", is_demo=True).save()
    divisions = {name: Division(name=name) for name in sorted({row[0] for row in HOSPITALS})}
    counties = {name: County(name=name, state="PA") for name in sorted({"Perry", *(row[1] for row in HOSPITALS)})}
    counties["Perry"].latitude, counties["Perry"].longitude = 40.4, -77.27
    for record in [*divisions.values(), *counties.values()]:
        store(record)
    for number, (division, county, name, latitude, longitude) in enumerate(HOSPITALS):
        store(
            Hospital(
                name=name,
                division=divisions[division],
                county=counties[county],
                latitude=latitude,
                longitude=longitude,
                trauma_center=name in TRAUMA_CENTERS,
                medical_command=True,
                # Numbers from 555-0100 to 555-0199 are reserved for fiction.
                phone=f"(717) 555-01{number:02}",
            )
        )
    for number, (name, home) in enumerate(counties.items(), start=50):
        if name != "Montgomery":
            store(Center(name=f"{name} County", slug=home.slug, county=home, phone=f"(717) 555-01{number}"))
    Center.objects.filter(slug="lancaster").update(is_backup=True)
    store(Agency(name="Lancaster Example EMS", county=counties["Lancaster"]))
