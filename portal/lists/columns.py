"""What lists of hospitals call their columns."""

from portal.lists import cms, county_codes, facilities, phones
from portal.lists.designations import CAPABILITY_COLUMNS, OF_A_DESIGNATION
from portal.lists.facilities import DESIGNATIONS
from portal.tables import contents, standing
from portal.tables.importer import POSITION_COLUMNS
from portal.tables.reader import Column

AREA_CODES = contents.Contents(contents.share(phones.AREA_CODE.fullmatch))
OF_A_FACILITY = "hospital provider location business"
OF_AN_ADDRESS = f"{OF_A_FACILITY} address"
# What the columns that say where a hospital is have in common.
WHEREABOUTS = "whereabouts"
POSITIONS = {"latitude", "longitude", "position"}
# Whether a hospital takes medical patients. These only keep its row from being left out.
INTAKE_COLUMNS = [
    Column(
        "adult_medical",
        "general medical, medical surgical, general medicine",
        holds=contents.YES_OR_NO,
        often_with="acute care service",
        strict=True,
    ),
    Column("pediatric_medical", holds=contents.YES_OR_NO, often_with="acute care general service", strict=True),
]

COLUMNS = [
    Column(
        "name",
        "facility name, hospital name, name, hospital, facility, site, provider, dba, organization",
        required=True,
        holds=facilities.NAMES,
        often_with=f"{OF_A_FACILITY} title health center",
        never_with="street road",
    ),
    Column(
        "other_name",
        "legal name, name, dba",
        holds=contents.WORDS,
        often_with=f"{OF_A_FACILITY} organization entity",
        strict=True,
        second_to="name",
    ),
    Column(
        "county",
        "county, borough, boro, jurisdiction",
        holds=county_codes.COUNTIES,
        often_with=f"{OF_AN_ADDRESS} name fips",
        one_of=WHEREABOUTS,
        is_borne_out=county_codes.are_counties,
    ),
    Column("division", "zone", often_with="name ems", strict=True),
    Column("trauma_center", "trauma", holds=DESIGNATIONS, often_with=f"{OF_A_DESIGNATION} adult major"),
    Column(
        "other_trauma",
        "trauma",
        holds=DESIGNATIONS,
        often_with=f"{OF_A_DESIGNATION} adult",
        strict=True,
        second_to="trauma_center",
    ),
    Column("capabilities", "capability"),
    *CAPABILITY_COLUMNS,
    *INTAKE_COLUMNS,
    Column("acute_care", "acute", holds=contents.YES_OR_NO, often_with="care general hospital", strict=True),
    Column("medical_command", "command, medical control", holds=contents.YES_OR_NO, often_with="medical", strict=True),
    *(column.as_one_of(WHEREABOUTS) if column.name in POSITIONS else column for column in POSITION_COLUMNS),
    Column("phone", "emergency phone, phone", holds=contents.PHONES, often_with=f"{OF_A_FACILITY} id contact"),
    Column("area_code", "area code, phone area, npa", holds=AREA_CODES, often_with=OF_A_FACILITY, strict=True),
    Column("address", "address, street", holds=contents.STREETS, often_with=f"{OF_A_FACILITY} street line"),
    Column(
        "other_address",
        "address, street",
        holds=contents.STREETS,
        often_with="2 line",
        strict=True,
        second_to="address",
    ),
    Column(
        "city",
        "city, town, municipality, community, locality, village",
        holds=contents.WORDS,
        often_with=f"{OF_AN_ADDRESS} town name",
    ),
    Column("state", "state, st, province", holds=contents.STATES, often_with=f"{OF_AN_ADDRESS} province code name"),
    Column(
        "zip_code",
        "zip, postal",
        holds=contents.ZIP_CODES,
        often_with=f"{OF_AN_ADDRESS} code 5",
        one_of=WHEREABOUTS,
    ),
    Column("slug"),
    Column(
        "cms_id",
        "ccn, cms id, facility id, medicare id, provider id",
        holds=facilities.CMS_IDS,
        often_with="certification provider",
        strict=True,
        is_borne_out=cms.are_its_numbers,
    ),
    Column(
        "list_id",
        "hifld id, list id, record id, id",
        holds=contents.IDS,
        often_with="hospital provider state",
        strict=True,
    ),
    Column(
        "emergency_services",
        "emergency",
        holds=DESIGNATIONS,
        often_with="service department room license level status type available indicator flag hospital 24",
        strict=True,
        matters=True,
    ),
    Column(
        "type",
        "type, category, class",
        holds=facilities.KINDS,
        often_with="hospital provider license service care",
        never_with="trauma",
        matters=True,
    ),
    Column(
        "subtype",
        "sub type, type, category, class",
        holds=facilities.SUBKINDS,
        often_with="hospital license",
        refines="type",
        never_with="trauma",
    ),
    *standing.COLUMNS,
    standing.OTHER_STATUS,
]
