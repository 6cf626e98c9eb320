<?xml version="1.0" encoding="UTF-8" standalone="yes"?>
<customUI xmlns="http://schemas.microsoft.com/office/2009/07/customui">
  <ribbon>
    <tabs>
      <tab id="harvestTab" label="Harvest">
        <group id="harvestPlanning" label="Planning">
          <button id="harvestNew" label="New plan" size="large" imageMso="FileNew"
            onAction="HarvestNewPlan"
            supertip="Start a planning workbook." />
          <button id="harvestUpdate" label="Update plan" size="large" imageMso="RefreshAll"
            onAction="HarvestUpdatePlan"
            supertip="Add records, tickets, weather or returned handouts to the open plan." />
          <button id="harvestHandouts" label="Handouts" size="large" imageMso="MailMergeStartLetters"
            onAction="HarvestHandouts"
            supertip="Make a page for each grower in the open plan." />
          <button id="harvestStatus" label="Status" size="large" imageMso="ChartTypeLineInsertGallery"
            onAction="HarvestStatus"
            supertip="During the harvest: see from this year's tickets whether picking will end in time." />
        </group>
        <group id="harvestFormulas" label="Formulas">
          <button id="harvestCheck" label="Check add-in" size="large" imageMso="ErrorChecking"
            onAction="HarvestCheckAddin"
            supertip="Try a HARVEST_ formula, and say what to do if it fails." />
        </group>
      </tab>
    </tabs>
  </ribbon>
</customUI>
