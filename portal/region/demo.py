"""The example region: south central Pennsylvania. Coordinates are rounded from HIFLD's hospital list."""

from datetime import datetime
from typing import NamedTuple

from portal.region.models import Agency, Center, County, Division, Hospital, Region
from portal.region.services import store


class ExampleHospital(NamedTuple):
    division: str
    county: str
    name: str
    latitude: float
    longitude: float


HOSPITALS = [
    ExampleHospital("Capital", "Cumberland", "Carlisle Regional Medical Center", 40.183, -77.224),
    ExampleHospital("Capital", "Cumberland", "Holy Spirit Hospital", 40.254, -76.922),
    ExampleHospital("Capital", "Dauphin", "Harrisburg Hospital", 40.258, -76.881),
    ExampleHospital("Capital", "Dauphin", "Community General Osteopathic Hospital", 40.284, -76.816),
    ExampleHospital("Capital", "Dauphin", "M.S. Hershey Medical Center", 40.264, -76.675),
    ExampleHospital("East", "Lancaster", "Community Hospital", 40.132, -76.312),
    ExampleHospital("East", "Lancaster", "Ephrata Community Hospital", 40.187, -76.182),
    ExampleHospital("East", "Lancaster", "Lancaster General Hospital", 40.047, -76.304),
    ExampleHospital("East", "Lancaster", "Lancaster Regional Medical Center", 40.041, -76.321),
    ExampleHospital("East", "Lebanon", "Good Samaritan Hospital", 40.336, -76.416),
    ExampleHospital("South", "York", "Hanover General Hospital", 39.809, -76.983),
    ExampleHospital("South", "York", "Memorial Hospital", 39.967, -76.693),
    ExampleHospital("South", "York", "York Hospital", 39.946, -76.719),
    ExampleHospital("West", "Adams", "Gettysburg Hospital", 39.824, -77.234),
    ExampleHospital("West", "Franklin", "Chambersburg Hospital", 39.934, -77.646),
    ExampleHospital("West", "Franklin", "Waynesboro Hospital", 39.752, -77.568),
    ExampleHospital("Neighbors", "Berks", "Reading Hospital", 40.331, -75.950),
    ExampleHospital("Neighbors", "Berks", "St. Joseph's Hospital", 40.375, -75.978),
    ExampleHospital("Neighbors", "Montgomery", "Pottstown Memorial Medical Center", 40.243, -75.612),
    ExampleHospital("Neighbors", "Centre", "Mount Nittany Medical Center", 40.819, -77.843),
]
# Which hospitals are trauma centers is from the region's manual. The levels, and all the rest, are invented.
CAPABILITIES = {
    "Carlisle Regional Medical Center": {"stroke": "ready", "ob": ""},
    "Holy Spirit Hospital": {"stroke": "primary", "pci": "", "psychiatric": ""},
    "Harrisburg Hospital": {"stroke": "thrombectomy", "pci": "", "ob": ""},
    "M.S. Hershey Medical Center": {
        "trauma": "1",
        "pediatric_trauma": "",
        "stroke": "comprehensive",
        "pci": "",
        "burn": "",
    },
    "Ephrata Community Hospital": {"stroke": "primary", "ob": ""},
    "Lancaster General Hospital": {"trauma": "1", "stroke": "primary", "pci": ""},
    "Good Samaritan Hospital": {"stroke": "primary", "pci": ""},
    "Memorial Hospital": {"psychiatric": ""},
    "York Hospital": {"trauma": "2", "stroke": "comprehensive", "pci": ""},
    "Gettysburg Hospital": {"stroke": "ready"},
    "Chambersburg Hospital": {"stroke": "primary", "pci": ""},
    "Reading Hospital": {"stroke": "thrombectomy", "pci": "", "pediatric": ""},
    "Mount Nittany Medical Center": {"stroke": "primary", "pci": ""},
}


def load(now: datetime) -> None:
    Region(pk=1, name="South Central Pennsylvania", is_demo=True).save()
    divisions = {name: Division(name=name) for name in sorted({hospital.division for hospital in HOSPITALS})}
    county_names = {"Perry", *(hospital.county for hospital in HOSPITALS)}
    counties = {name: County(name=name, state="PA") for name in sorted(county_names)}
    # Perry has no hospital to place it by.
    counties["Perry"].latitude = 40.4
    counties["Perry"].longitude = -77.27
    for record in [*divisions.values(), *counties.values()]:
        store(record)
    for number, example in enumerate(HOSPITALS):
        hospital = Hospital(
            name=example.name,
            division=divisions[example.division],
            county=counties[example.county],
            latitude=example.latitude,
            longitude=example.longitude,
            medical_command=True,
            # Numbers from 555-0100 to 555-0199 are reserved for fiction.
            phone=f"(717) 555-01{number:02}",
        )
        hospital.capabilities = CAPABILITIES.get(example.name, {})
        store(hospital)
    # Its invented history is older than it is.
    Hospital.objects.update(off_board=[])
    for number, (name, home) in enumerate(counties.items(), start=50):
        if name != "Montgomery":
            store(Center(name=f"{name} County", slug=home.slug, county=home, phone=f"(717) 555-01{number}"))
    Center.objects.filter(slug="lancaster").update(is_backup=True)
    store(Agency(name="Lancaster Example EMS", county=counties["Lancaster"]))
