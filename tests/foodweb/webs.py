"""A small web whose balance can be checked by eye, written as a user's two tables."""

HEADER = (
    "group,role,biomass,production_per_biomass,consumption_per_biomass,unassimilated,"
    "landings,discards\n"
)
GROUPS = HEADER + (
    "Algae,producer,10,20,,,,\n"
    "Sprats,consumer,5,2,20,0.2,1,0.5\n"
    "Grey seals,consumer,0.5,0.1,8,0.2,,\n"
    "Mud,detritus,50,,,,,\n"
)
DIETS = "predator,prey,diet_share\nSprats,Algae,0.9\nSprats,Mud,0.1\nGrey seals,Sprats,1\n"


def write(folder, groups=GROUPS, diets=DIETS):
    (folder / "groups.csv").write_text(groups, encoding="utf-8")
    (folder / "diets.csv").write_text(diets, encoding="utf-8")
    return folder
