"""The entities of IFC4 that IFC2X3 writes as a general occurrence with a type, as IDS 1.0 lists them.

An IfcAirTerminal is there an IfcFlowTerminal whose type is an IfcAirTerminalType.
"""

from __future__ import annotations

_BY_OCCURRENCE = {
    "IfcFurnishingElement": "Furniture SystemFurnitureElement",
    "IfcDistributionControlElement": "Actuator Alarm Controller FlowInstrument Sensor",
    "IfcEnergyConversionDevice": (
        "AirToAirHeatRecovery Boiler Chiller Coil Condenser CooledBeam CoolingTower ElectricGenerator ElectricMotor "
        "EvaporativeCooler Evaporator HeatExchanger Humidifier MotorConnection Transformer TubeBundle UnitaryEquipment"
    ),
    "IfcFlowController": "AirTerminalBox Damper ElectricTimeControl FlowMeter ProtectiveDevice SwitchingDevice Valve",
    "IfcFlowFitting": "CableCarrierFitting DuctFitting JunctionBox PipeFitting",
    "IfcFlowMovingDevice": "Compressor Fan Pump",
    "IfcFlowSegment": "CableCarrierSegment CableSegment DuctSegment PipeSegment",
    "IfcFlowStorageDevice": "ElectricFlowStorageDevice Tank",
    "IfcFlowTerminal": (
        "AirTerminal ElectricAppliance FireSuppressionTerminal Lamp LightFixture Outlet SanitaryTerminal SpaceHeater "
        "StackTerminal WasteTerminal"
    ),
    "IfcFlowTreatmentDevice": "DuctSilencer Filter",
    "IfcElementComponent": "VibrationIsolator",
}

OCCURRENCE_ENTITIES = {f"Ifc{name}": entity for entity, names in _BY_OCCURRENCE.items() for name in names.split()}
"""For each of those entities, that of its occurrences in IFC2X3. That of its types is its name and ``Type``."""
