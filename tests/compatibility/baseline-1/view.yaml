format: 1
name: Known faults
release: IFC4
roots:
  - entity: IfcWall
    count: {min: 4}
    concepts:
      - name: Tagged
        require: {attribute: Tag}
