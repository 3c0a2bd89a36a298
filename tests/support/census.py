"""Three invented files in the manner of a GIS export: the distance table calls the customers destinations,
refers to their NAME rather than their ID, and two columns could be the demand.

With one site each and a radius of 2,000, Shop_2 keeps 5,000 whatever the rival does, and no other site more.
"""

CENSUS = {
    "customers": """\
"","OBJECTID","ID","NAME","STATE_NAME","AREA","POP2010","HOUSEHOLDS","long","lat"
"1","1","041000100","0410001.00","Oregon",0.41,1000,"410",-122.700,45.50
"2","2","041000200","0410002.00","Oregon",0.52,2000,"790",-122.685,45.51
"3","3","041000300","0410003.00","Oregon",0.38,3000,"1300",-122.670,45.50
"4","4","041000400","0410004.00","Oregon",0.47,4000,"1650",-122.655,45.51
""",
    "sites": """\
"","OBJECTID","NAME","long","lat"
"1","1","Shop_1",-122.695,45.504
"2","2","Shop_2",-122.675,45.504
"3","3","Shop_3",-122.657,45.508
""",
    "distances": """\
distance,name,DestinationName,demand
610.25,Shop_1,0410001.00,1000
1090.5,Shop_1,0410002.00,2000
2400.125,Shop_1,0410003.00,3000
3900.75,Shop_1,0410004.00,4000
2300.5,Shop_2,0410001.00,1000
1180.25,Shop_2,0410002.00,2000
640.5,Shop_2,0410003.00,3000
1900.25,Shop_2,0410004.00,4000
4100.5,Shop_3,0410001.00,1000
2600.75,Shop_3,0410002.00,2000
1500.5,Shop_3,0410003.00,3000
300.25,Shop_3,0410004.00,4000
""",
}
