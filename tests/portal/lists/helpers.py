from portal.region.models import Hospital


def names():
    return list(Hospital.objects.values_list("name", flat=True))
