"""Small tables to fill in. The places are real; the figures are invented."""

TEMPLATES = {
    "customers": """\
id,name,lon,lat,demand
c1,Baixa,-9.1376,38.7115,4200
c2,Belém,-9.2065,38.6979,3100
c3,Alvalade,-9.1440,38.7530,5600
""",
    "sites": """\
id,name,lon,lat,firm,status,cost
s1,Our store,-9.1500,38.7250,leader,open,0
s2,Rival's store,-9.1780,38.7050,follower,open,0
s3,Free for either firm,-9.2000,38.7000,either,candidate,1
s4,Only for us,-9.1450,38.7480,leader,candidate,2
""",
    "distances": """\
customer,s1,s2,s3,s4
c1,6,11,17,14
c2,16,8,2,22
c3,9,18,21,3
""",
}


def template_bytes(table: str) -> bytes:
    """With a byte-order mark, without which Excel garbles the accents."""
    return TEMPLATES[table].encode("utf-8-sig")
