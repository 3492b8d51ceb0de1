"""A home-care file and one in Li and Lim's layout, small enough to work out by hand."""

HOME_CARE = {
    "patients": [
        {"id": "p1", "time_window": [0, 4], "required_caregivers": [{"service": "wash"}]},
        {
            "id": "p2",
            "time_window": [30, 40],
            "required_caregivers": [{"service": "wash", "duration": 5}, {"service": "dress", "duration": 8}],
            "synchronization": {"type": "sequential", "distance": [13, 20]},
        },
    ],
    "services": [{"id": "wash", "default_duration": 12}, {"id": "dress", "default_duration": 9}],
    "caregivers": [{"id": "c1", "abilities": ["wash"]}, {"id": "c2", "abilities": ["dress"]}],
    "central_offices": [{"id": "d"}],
    "distances": [[0, 10, 20], [10, 0, 8], [20, 8, 0]],
}
HOME_CARE_PLAN = {
    "routes": [
        {
            "caregiver_id": "c1",
            "locations": [
                {"patient": "p1", "service": "wash", "arrival_time": 10, "departure_time": 22},
                {"patient_id": "p2", "service_id": "wash", "arrival_time": 30, "departure_time": 35},
            ],
        },
        {
            "caregiver_id": "c2",
            "locations": [{"patient": "p2", "service": "dress", "arrival_time": 43, "departure_time": 51}],
        },
    ]
}
HOME_CARE_COST = (78 + (6 + 3) + 6) / 3

LI_LIM = """3\t10\t1
0\t0\t0\t0\t0\t500\t0\t0\t0
1\t3\t0\t6\t0\t100\t5\t0\t2
2\t3\t4\t-6\t0\t100\t5\t1\t0
3\t0\t4\t-7\t0\t200\t5\t4\t0
4\t3\t4\t7\t0\t200\t5\t0\t3
"""
LI_LIM_PLAN = "Instance name : tiny\nAuthors : -\nDate : -\nReference : -\nSolution\nRoute 0 : 1 2 4 3\n"
