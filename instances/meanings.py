"""What each key means, for the template's comments and the JSON Schema's descriptions."""

PLACE = {
    "id": "A name that no other place has.",
    "lat": "Latitude in degrees.",
    "lon": "Longitude in degrees.",
    "x": "Kilometres east on a plane, in place of lat and lon.",
    "y": "Kilometres north on a plane, in place of lat and lon.",
}
JOB = {
    "id": "A name that no other job has.",
    "place": "The id of the place where the work is done.",
    "duration": "Minutes of work, which is never interrupted.",
    "windows": "The work starts within one of these. By default, at any time.",
    "skills": "The worker needs each of these, at that level or higher.",
    "outsource_cost": "The price of leaving the job out. Without one, it must be served.",
    "difficulty": "Multiplies the duration. By default 1.",
    "workers": "Only these workers may do it. By default, all.",
    "load": "What it takes up of a worker's capacity.",
    "seats": "The seats that it takes up.",
    "crew": "The staff that it needs on board. A route's crew is the largest among its jobs.",
}
WORKER = {
    "id": "A name that no other worker has.",
    "start": "The id of the place where each route starts.",
    "end": "The id of the place where each route ends. By default, the start.",
    "shifts": "Each shift allows one route, which lies inside it. By default, any time.",
    "skills": "The skills held, each with its level.",
    "breaks": "Each break's length, and the window in which it starts.",
    "cost_per_hour": "Per paid hour, from leaving the start to reaching the end.",
    "cost_per_km": "Per kilometre driven. By default 1.",
    "fixed_cost": "Per route used.",
    "cost_per_driving_hour": "Per hour driven.",
    "cost_per_crew": "Per crew member on a route.",
    "efficiency": "A job takes its duration times its difficulty, divided by this. By default 1.",
    "max_duration": "The most paid minutes on one route.",
    "capacity": "Caps the sum of the loads on a route. By default unlimited.",
    "seats": "Caps the jobs' seats plus the route's crew. By default unlimited.",
    "count": "This many identical workers may be used. By default 1.",
}
BREAK = {"duration": "In minutes.", "window": "The break starts within this."}
TRAVEL = {
    "speed_kmh": "The driving speed. By default 40 with lat and lon, and otherwise 60.",
    "minutes": "Driving times from each place to each, in the order of the places. Null means no road.",
    "km": "Distances from each place to each, in the order of the places. Null means no road.",
}
PROBLEM = {
    "version": "The version of this format.",
    "name": "A title for the plan.",
    "start_date": "The date of day one.",
    "places": "Where routes start and end, and where jobs are.",
    "travel": "How long it takes to get from one place to another.",
    "periods": "The working days, in order. The time between them is neither worked nor paid.",
    "overnight": "anywhere: a drive may pause for the night. places: each night is spent at a listed place.",
    "workers": "Those who can do the jobs.",
    "jobs": "The work to be done.",
}
